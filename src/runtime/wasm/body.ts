import { I32, OP, integer, unsigned } from './encoding.js';
import type { EncodedFunction, ValueType } from './encoding.js';

// Engines first run WebAssembly as a baseline compiler translates it, literally. They optimise a
// function once it is hot, but use the result only from its next call on. Set-up kernels run once,
// so two things here serve the first solve in a process: values stay on the operand stack where
// they can, and long loops run as repeated calls of a function.

/** Bytes of code, among which a `Local` stands for the instructions that yield its value. */
export type Code = number | Local | readonly Code[];

/** A value or a variable of the emitted code. */
export class Local {
  /** It needs no storage if it is read once, and nothing that it depends on can have changed. */
  use: 'unread' | 'inline' | 'stored' = 'unread';
  /** Its number in the function that has mentioned it last. */
  index = 0;
  writer: FunctionWriter | undefined = undefined;

  constructor(
    readonly type: ValueType,
    readonly definition: Code,
    /** The number of side effects before its definition. */
    readonly epoch: number,
    /** The outermost loop around its definition. */
    readonly loop: OuterLoop | undefined,
  ) {}
}

/** A loop within no other, with the locals that it has in common with the rest of the kernel. */
class OuterLoop {
  readonly statements: Statement[] = [];
  readonly inputs = new Set<Local>();
  readonly outputs = new Set<Local>();
  condition: Code = [];
  hasBranches = false;
}

/** A `Local` stands for its definition. */
type Statement = Local | OuterLoop | { readonly code: Code; readonly target?: Local };

/** An outer loop returns to its caller after so many steps, which lets optimised code take over. */
const STEPS_PER_CALL = 256;

/** A kernel under construction. Its statements run in the order in which they were appended. */
export class Body {
  /** The kernel's argument. */
  readonly argument = new Local(I32, [], -1, undefined);
  private readonly statements: Statement[] = [];
  private outer: OuterLoop | undefined;
  private epoch = 0;

  /** Appends instructions that yield one value and have no side effect. */
  define(type: ValueType, ...code: Code[]): Local {
    this.#noteReads(code);
    const local = new Local(type, code, this.epoch, this.outer);
    this.#current.push(local);
    return local;
  }

  /** Appends instructions that yield nothing, or a value for the `target`. */
  append(code: Code, target?: Local): void {
    this.#noteReads(code);
    this.epoch++;
    this.#current.push({ code, target });
    if (!target) return;
    this.#noteReads(target);
    if (target.loop !== this.outer) this.outer?.outputs.add(target);
  }

  /** Opens a block that runs if the condition holds. The caller appends its end. */
  branch(condition: Code): void {
    if (this.outer) this.outer.hasBranches = true;
    this.append([condition, OP.if, OP.noResult]);
  }

  /** Appends a loop that runs `step`, and again for as long as the condition that it returns holds. */
  repeat(step: () => Code): void {
    if (this.outer) {
      this.append([OP.loop, OP.noResult]);
      return this.append([step(), OP.branchIf, 0, OP.end]);
    }
    const loop = new OuterLoop();
    this.statements.push(loop);
    this.outer = loop;
    this.epoch++;
    this.#noteReads((loop.condition = step()));
    this.epoch++;
    this.outer = undefined;
  }

  /** The kernel's function, followed by those of its loops. */
  encode(): EncodedFunction[] {
    const main = new FunctionWriter([this.argument]);
    main.statements(this.statements);
    return [main.finish([]), ...main.calledLoops.map(encodeLoop)];
  }

  get #current(): Statement[] {
    return this.outer?.statements ?? this.statements;
  }

  #noteReads(code: Code): void {
    if (code instanceof Local) {
      code.use = code.use === 'unread' && code.epoch === this.epoch ? 'inline' : 'stored';
      if (code.loop === this.outer) return;
      code.loop?.outputs.add(code);
      this.outer?.inputs.add(code);
    } else if (typeof code !== 'number') {
      for (let c = 0; c < code.length; c++)
        if (typeof code[c] !== 'number') this.#noteReads(code[c]);
    }
  }
}

/** A function that takes some steps of the loop. It returns whether more are due, and the outputs. */
function encodeLoop({ statements, inputs, outputs, condition }: OuterLoop): EncodedFunction {
  const writer = new FunctionWriter([...inputs]);
  const [steps, goesOn] = [0, 1].map(() => new Local(I32, [], -1, undefined));
  writer.assign(steps, integer(STEPS_PER_CALL));
  writer.code([OP.block, OP.noResult, OP.loop, OP.noResult]);
  writer.statements(statements);
  writer.code([condition, OP.isZero, OP.branchIf, 1]);
  writer.assign(steps, [steps, integer(-1), OP.add]);
  writer.code([steps, OP.branchIf, 0, OP.end]);
  writer.assign(goesOn, integer(1));
  writer.code(OP.end);
  return writer.finish([goesOn, ...outputs]);
}

/** Turns statements into the bytes of one function, and numbers its locals. */
class FunctionWriter {
  readonly calledLoops: OuterLoop[] = [];
  private readonly bytes: number[] = [];
  private readonly types: ValueType[] = [];

  constructor(private readonly parameters: readonly Local[]) {
    for (const parameter of parameters) this.#indexOf(parameter);
  }

  statements(statements: readonly Statement[]): void {
    for (let s = 0; s < statements.length; s++) {
      const statement = statements[s];
      if (statement instanceof OuterLoop) this.#loop(statement);
      else if (!(statement instanceof Local)) this.assign(statement.target, statement.code);
      else if (statement.use === 'stored') this.assign(statement, statement.definition);
      // A load whose value is not needed may be meant to fetch its cache line.
      else if (statement.use === 'unread') this.code([statement.definition, OP.drop]);
    }
  }

  assign(target: Local | undefined, code: Code): void {
    this.code(code);
    if (target) this.#access(OP.setLocal, target);
  }

  code(code: Code): void {
    if (typeof code === 'number') this.bytes.push(code);
    else if (code instanceof Local) {
      if (code.use === 'inline') this.code(code.definition);
      else this.#access(OP.getLocal, code);
    } else {
      for (let c = 0; c < code.length; c++) {
        const part = code[c];
        if (typeof part === 'number') this.bytes.push(part);
        else this.code(part);
      }
    }
  }

  finish(results: readonly Local[]): EncodedFunction {
    this.code(results);
    const count = this.parameters.length;
    return {
      parameters: this.types.slice(0, count),
      locals: this.types.slice(count),
      results: results.map(({ type }) => type),
      code: this.bytes,
    };
  }

  /** A loop without branches is a pass over vectors, too short per step to bear a step counter. */
  #loop(loop: OuterLoop): void {
    this.code([OP.loop, OP.noResult]);
    if (loop.hasBranches) {
      this.code([[...loop.inputs], OP.call, unsigned(this.calledLoops.push(loop))]);
      for (const output of [...loop.outputs].reverse()) this.#access(OP.setLocal, output);
    } else {
      this.statements(loop.statements);
      this.code(loop.condition);
    }
    this.code([OP.branchIf, 0, OP.end]);
  }

  #access(opcode: number, local: Local): void {
    const index = this.#indexOf(local);
    if (index < 128) this.bytes.push(opcode, index);
    else this.code([opcode, unsigned(index)]);
  }

  #indexOf(local: Local): number {
    if (local.writer !== this) local.index = this.types.push(local.type) - 1;
    local.writer = this;
    return local.index;
  }
}
