import { createInterface, type Interface } from 'node:readline';

/** Reads the user's input for Python's debugger. Only the parent process has a terminal. */
export class DebuggerPrompt {
  private input: { reader: Interface; lines: AsyncIterator<string> } | undefined;

  async ask(text: string): Promise<string | null> {
    process.stderr.write(text);
    if (!this.input) {
      const reader = createInterface({ input: process.stdin, terminal: false });
      this.input = { reader, lines: reader[Symbol.asyncIterator]() };
    }
    const line = await this.input.lines.next();
    return line.done ? null : line.value;
  }

  close(): void {
    this.input?.reader.close();
  }
}
