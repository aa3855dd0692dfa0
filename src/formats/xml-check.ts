// Checks that XML which a user wrote is well-formed, and says where it is not. This file loads fast-xml-parser, which
// is large, so code that seldom needs it imports it dynamically.
import { XMLValidator } from 'fast-xml-parser';
import { type Diagnostic, error, errorMessage, Failure, type Span } from '../support/diagnostic.js';
import { readElements, type XmlElement } from './xml.js';

function malformedXml(reason: string, span: Span): Diagnostic {
  return error(`malformed XML: ${reason.charAt(0).toLowerCase()}${reason.slice(1).replace(/\.$/, '')}`, {
    span,
    hint: 'close every tag, quote every value, and write & as &amp;',
  });
}

/** Returns the first fault that keeps a text from being well-formed XML. */
export function findXmlFault(text: string, file: string): Diagnostic | undefined {
  // eslint-disable-next-line @typescript-eslint/no-deprecated -- its successor is the same code in another package
  const verdict = XMLValidator.validate(text);
  if (verdict === true) return undefined;
  const { msg, line = 1, col: column = 1 } = verdict.err as { msg: string; line?: number; col?: number };
  return malformedXml(msg, { file, line, column });
}

/** Returns the root element, or fails with the place of the first fault. */
export function parseXml(text: string, file: string): XmlElement | undefined {
  const fault = findXmlFault(text, file);
  if (fault) throw new Failure([fault]);
  try {
    return readElements(text);
  } catch (thrown) {
    throw new Failure([malformedXml(errorMessage(thrown), { file, line: 1, column: 1 })]);
  }
}
