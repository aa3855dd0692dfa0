import type { Task } from '../../engine/task.js';
import { distPath, type Folders, fromPortablePath } from '../../model/layout.js';
import type { Part } from '../../model/part.js';
import { getOrCreate, sortedBy } from '../../support/collections.js';
import { type Diagnostic, error, failOnErrors, type Span } from '../../support/diagnostic.js';
import { writeFile } from '../../support/files.js';
import { readJson } from '../../support/json.js';
import { count } from '../../support/text.js';
import { generateCpp, HEADER } from './cpp.js';
import { keepRuleOf, type JniMember } from './member.js';
import { jniFiles } from './scan.js';

/** Generates one C++ header, one source file and one file of keep rules for these modules' `@WrapForJNI` members. */
export function bindingsTask(folders: Folders, parts: readonly Part[]): Task {
  const lists = parts.map((part) => jniFiles(part).members);
  const place = (name: string): string => distPath(folders, 'jni', name);
  const [header, source, rules] = [place(HEADER), place('GeneratedJNIWrappers.cpp'), place('GeneratedJNIWrappers.pro')];
  return {
    name: 'jni-bindings',
    inputs: { files: lists },
    outputs: [header, source, rules],
    isFinal: true,
    run({ output, report }) {
      const members = sortedBy(
        lists.flatMap((list) => readJson<JniMember[]>(list)),
        ({ owner }) => owner,
      );
      failOnErrors(mistakesIn(folders, members));
      const cpp = generateCpp(members);
      writeFile(output(header), cpp.header);
      writeFile(output(source), cpp.source);
      writeFile(output(rules), members.map(keepRuleOf).join(''));
      report(count(members.length, 'member'));
    },
  };
}

function mistakesIn(folders: Folders, members: readonly JniMember[]): Diagnostic[] {
  const spanOf = ({ file, line }: JniMember): Span => ({ file: fromPortablePath(folders, file), line });
  const firsts = new Map<string, JniMember>();
  return members.flatMap((member) => {
    const first = getOrCreate(firsts, member.owner, () => member);
    if (first.file !== member.file) {
      return error(`two modules have a class ${member.owner}`, {
        span: spanOf(member),
        notes: [{ message: 'the other is here', span: spanOf(first) }],
        hint: 'name the folder of one app',
      });
    }
    return [member.type, ...member.parameters]
      .filter((type) => type.startsWith('?'))
      .map((type) =>
        error(`cannot find the type ${type.slice(1)}`, {
          span: spanOf(member),
          hint: "a marked member may use the types of Java sources and of libraries, but not Kotlin's or a processor's",
        }),
      );
  });
}
