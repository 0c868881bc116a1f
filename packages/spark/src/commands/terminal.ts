const QUIET_MS = 2000;

export function print(line: string): void {
  process.stdout.write(`${line}\n`);
}

/** Prints each new stage at once, and its progress at most every two seconds. */
export function progressPrinter(): (message: string) => void {
  let last = { stage: '', at: 0 };
  return (message) => {
    const stage = message.split(': ')[0] ?? '';
    if (stage === last.stage && Date.now() - last.at < QUIET_MS) return;
    last = { stage, at: Date.now() };
    print(message);
  };
}
