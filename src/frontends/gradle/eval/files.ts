import { basename, dirname, extname, join, resolve } from 'node:path';
import { decodeText } from '../../../support/text.js';
import { antFilter } from '../ant-patterns.js';
import { type Call, Host } from './call.js';
import { linesOf, type Methods, spelled } from './text-methods.js';
import { flatten, known, memberOf, type Value } from './values.js';

/** A file, a folder, or a stream or a reader of a file. */
export class FileValue extends Host {
  constructor(
    readonly path: string,
    private readonly isStream = false,
    /**
     * The path as written, for `new File("a/b")`. Gradle resolves such a path against the project, and Java against the
     * root.
     */
    readonly relative?: string,
  ) {
    super();
  }

  call(call: Call): Value | undefined {
    return memberOf(FILE_METHODS, call.name)?.(this, call);
  }

  override set(name: string, _value: Value, call: Call): boolean {
    if (name === 'text' || name === 'bytes') call.run.refuseEffect('writes a file', call.place);
    return true;
  }

  override text(): string {
    return this.relative ?? this.path;
  }

  open(call: Call, isStream: boolean): FileValue {
    if (!call.run.inputs.isFile(this.path)) call.raise(`${this.path} does not exist`);
    return new FileValue(this.path, isStream);
  }

  read(call: Call): string {
    const bytes = call.run.inputs.bytes(this.path) ?? call.raise(`${this.path} does not exist`);
    return this.isStream ? bytes.toString('latin1') : decodeText(bytes, this.path);
  }
}

/** Converts a value to a file, resolving a relative path against `base`. */
export function toFile(value: Value, base: string, call: Call): FileValue {
  if (value === null) call.raise('the path of this file is null');
  return value instanceof FileValue && value.relative === undefined
    ? value
    : new FileValue(resolve(base, call.textOf(value)));
}

const FILE_METHODS: Methods<FileValue> = spelled<Methods<FileValue>[string]>({
  exists: (self, { run }) => run.inputs.ask('type', self.path) !== undefined,
  'isFile canRead': (self, { run }) => run.inputs.isFile(self.path),
  isDirectory: (self, { run }) => run.inputs.isFolder(self.path),
  name: (self) => basename(self.path),
  nameWithoutExtension: (self) => basename(self.path, extname(self.path)),
  extension: (self) => extname(self.path).slice(1),
  path: (self) => self.text(),
  'absolutePath canonicalPath': (self) => self.path,
  parent: (self) => dirname(self.path),
  parentFile: (self) => new FileValue(dirname(self.path)),
  'asFile toPath toFile normalize': (self) => self,
  'absoluteFile canonicalFile toURI': (self) => new FileValue(self.path),
  'resolve file dir': (self, call) => toFile(call.value(0), self.path, call),
  'text readText': (self, call) => self.read(call),
  readLines: (self, call) => linesOf(self.read(call)),
  'eachLine forEachLine': (self, call) => {
    for (const line of linesOf(self.read(call))) call.closure?.perform([line]);
    return null;
  },
  'inputStream newInputStream newDataInputStream': (self, call) => self.open(call, true),
  'reader bufferedReader newReader': (self, call) => self.open(call, false),
  'withInputStream withDataInputStream': (self, call) => call.apply(self.open(call, true)),
  withReader: (self, call) => call.apply(self.open(call, false)),
  buffered: (self) => self,
  'close mkdir mkdirs setExecutable deleteOnExit': () => true,
  [`write writeText writeBytes append appendText leftShift delete deleteDir deleteRecursively createNewFile renameTo copyTo
    withWriter withWriterAppend withOutputStream withPrintWriter setText setBytes writer newWriter bufferedWriter printWriter
    outputStream newOutputStream copyRecursively`]: (_, call) => {
    call.run.refuseEffect('writes a file', call.place);
    return null;
  },
});

/** `fileTree(...)`: the files below a folder that match Ant patterns. */
export class FileTree extends Host {
  private readonly patterns = { include: [] as string[], exclude: [] as string[] };
  private readonly folder: string;

  constructor(
    base: string,
    private readonly origin: Call,
  ) {
    super();
    this.folder = toFile(origin.option('dir', 0), base, origin).path;
    for (const kind of ['include', 'exclude'] as const)
      this.add(kind, [origin.option(kind), origin.option(`${kind}s`)]);
  }

  private add(kind: 'include' | 'exclude', patterns: readonly Value[]): void {
    const given = flatten(patterns).filter((pattern) => pattern !== null);
    this.patterns[kind].push(...given.map((pattern) => this.origin.textOf(pattern)));
  }

  call(call: Call): Value | undefined {
    if (call.name !== 'include' && call.name !== 'exclude') return undefined;
    known(call.run.doubt ?? null);
    this.add(call.name, call.args);
    return this;
  }

  override items(): Value[] {
    const { include, exclude } = this.patterns;
    const files = this.origin.run.inputs.files(this.folder).filter(antFilter(include, exclude));
    return files.map((file) => new FileValue(join(this.folder, file)));
  }
}
