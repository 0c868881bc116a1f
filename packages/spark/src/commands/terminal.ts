const QUIET_MS = 2000;

/** Prints each new stage at once, and its progress at most every two seconds. */
export function progressPrinter(): (message: string) => void {
  let last = { stage: '', at: 0 };
  return (message) => {
    const stage = message.split(': ')[0] ?? '';
    if (stage === last.stage && Date.now() - last.at < QUIET_MS) return;
    last = { stage, at: Date.now() };
    console.log(message);
  };
}
