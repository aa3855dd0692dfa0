import { type Diagnostic, fail, type Span, warning } from '../support/diagnostic.js';

interface Block {
  readonly opened: Span;
  /**
   * `taking` while a branch's lines are kept, `seeking` until a condition holds, and `done` after the branch that was
   * taken. A block inside a branch that is left out starts as `done`.
   */
  state: 'taking' | 'seeking' | 'done';
  /** Whether the text around it is kept. */
  readonly reachable: boolean;
  sawElse: boolean;
}

/**
 * Tracks the open `#if` blocks. Conditions are passed as functions, so that one which cannot matter is never evaluated.
 */
export class Conditions {
  private readonly blocks: Block[] = [];

  constructor(
    private readonly marker: string,
    private readonly report: (diagnostic: Diagnostic) => void,
  ) {}

  /** Whether the current line is kept. */
  get active(): boolean {
    return (this.blocks.at(-1)?.state ?? 'taking') === 'taking';
  }

  open(span: Span, holds: () => boolean): void {
    const reachable = this.active;
    const state = !reachable ? 'done' : holds() ? 'taking' : 'seeking';
    this.blocks.push({ opened: span, state, reachable, sawElse: false });
  }

  /** Handles `#elif`, `#elifdef` and `#elifndef`, and with no condition, `#else`. */
  branch(directive: string, span: Span, holds?: () => boolean): void {
    const block = this.innermost(directive, span);
    if (!block.reachable) return;
    if (block.sawElse) {
      const hint = `an ${this.marker}endif may be missing above it`;
      this.report(warning(`${this.marker}${directive} comes after this block's ${this.marker}else`, { span, hint }));
    }
    if (block.state === 'seeking') block.state = !holds || holds() ? 'taking' : 'seeking';
    else block.state = 'done';
    block.sawElse ||= !holds;
  }

  close(span: Span): void {
    this.innermost('endif', span);
    this.blocks.pop();
  }

  /** Mozilla's preprocessor lets the input end inside a block, so that is only a warning. */
  finish(): void {
    for (const { opened } of this.blocks) {
      this.report(warning('this block is never closed', { span: opened, hint: `end it with ${this.marker}endif` }));
    }
  }

  private innermost(directive: string, span: Span): Block {
    return (
      this.blocks.at(-1) ??
      fail(`${this.marker}${directive} has no ${this.marker}if before it`, {
        span,
        hint: `remove it, or add the ${this.marker}if that is missing`,
      })
    );
  }
}
