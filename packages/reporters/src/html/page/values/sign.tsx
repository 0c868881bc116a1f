import type { JSX } from 'preact';
import type { Side } from './differing-text.ts';

/** The terminal diff's signs, which carry the same meaning as the colours. */
export const SIGNS = {
  expected: '−',
  actual: '+',
  changed: '~',
  missing: '−',
  unexpected: '+',
  offending: '!',
  equal: '=',
};

export function Sign({ of }: { of: keyof typeof SIGNS }): JSX.Element {
  return (
    <span class="sign" role="img" aria-label={of} title={of}>
      {SIGNS[of]}
    </span>
  );
}

export function SideHeading({ side }: { side: Side }): JSX.Element {
  return (
    <h3 class={`side-heading ${side}`}>
      <span class="sign" aria-hidden="true">
        {SIGNS[side]}
      </span>
      {side === 'expected' ? 'Expected' : 'Actual'}
    </h3>
  );
}
