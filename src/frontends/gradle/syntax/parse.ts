import { GroovyParser } from './groovy.js';
import { KotlinParser } from './kotlin.js';
import { tokenize } from './tokens.js';
import type { Node, Source } from './tree.js';

export function sourceOf(file: string, text: string): Source {
  return { file, text, language: /\.kts?$/.test(file) ? 'kotlin' : 'groovy' };
}

/**
 * The statements of a script.
 *
 * The parsers are our own because the published tree-sitter grammar for Groovy (0.1.2) found errors in 9 of 20 valid
 * build scripts from public apps. Kotlin's was sound, but it is 3.4 MB of WebAssembly that takes longer to load than a
 * whole project takes to read, and it shares most of its expression grammar with the Groovy parser that we need anyway.
 */
export function parseScript(source: Source): Node[] {
  const tokens = tokenize(source);
  return (source.language === 'kotlin' ? new KotlinParser(tokens) : new GroovyParser(tokens)).script();
}
