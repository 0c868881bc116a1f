import { hasUnsavedBytecode, saveBytecode } from 'datatest:boot';
import { setFlagsFromString } from 'node:v8';

// A changed flag voids all cached bytecode that is loaded or saved after it, Node's own too. So these come late.

const MANY_TESTS = 1000;
let testsHeld = 0;

/** V8 lets a heap grow to several times what is live. With thousands of tests, that slack would be most of our memory. */
export function noteTestsHeld(more: number): void {
  const before = testsHeld;
  testsHeld += more;
  if (before >= MANY_TESTS || testsHeld < MANY_TESTS) return;
  saveBytecode();
  setFlagsFromString('--heap-growing-percent=25');
  setFlagsFromString('--semi-space-growth-factor=1');
}

/** Node 20 optimises functions that are merely warm, on the cores that other workers need. Hot ones wait a moment longer. */
export function optimiseOnlyHotCode(): void {
  if (process.versions.v8.startsWith('11.') && !hasUnsavedBytecode()) setFlagsFromString('--interrupt-budget=2000000');
}
