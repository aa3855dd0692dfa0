import type { Exclusions } from '../model/exclusions.js';
import type { Span } from '../support/diagnostic.js';
import type { Component, LibraryFault, PublishedVariant, Requirement } from './component.js';

export interface Edge {
  /** The library that declares the requirement. It is undefined if the project itself does. */
  readonly from: GraphNode | undefined;
  readonly requirement: Requirement;
  /** The line in the project's build files that declares the root of this path. */
  readonly origin: Span;
  /** For a Gradle project's own dependency, these are the ids of the modules that every path to it goes through. */
  readonly through?: readonly string[];
}

export interface GraphNode {
  readonly module: string;
  readonly version: string;
  /** The first dependency edge that reached this library. */
  readonly reachedBy: Edge;
  component?: Component;
  /** The variants in use, each with the exclusions that apply to its dependencies. */
  readonly uses: Map<PublishedVariant, Exclusions>;
  /** The variant that each incoming requirement selected. */
  readonly taken: Map<Requirement, PublishedVariant>;
}

export interface DependencyGraph {
  readonly nodes: Map<string, GraphNode>;
  /** The incoming edges of each library, nearest to the project first. They include constraints. */
  readonly edges: Map<string, Edge[]>;
  readonly problems: Map<string, LibraryFault>;
  /** These libraries have a version that evicts the very library that requested it, so no choice is plainly right. */
  readonly unstable?: readonly string[];
}
