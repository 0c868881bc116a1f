import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { withCommas } from '../../../counts.ts';
import { Icon } from './icon.tsx';

interface SearchBoxProps {
  label: string;
  value: string | undefined;
  onChange(value: string | undefined): void;
}

/** A page has one search box, and the key `/` focuses it. */
export function SearchBox({ label, value, onChange }: SearchBoxProps): JSX.Element {
  const input = useRef<HTMLInputElement>(null);
  useEffect(() => {
    const onKey = (event: KeyboardEvent): void => {
      if (event.key !== '/' || event.ctrlKey || event.metaKey || event.target instanceof HTMLInputElement) return;
      event.preventDefault();
      input.current?.focus();
    };
    addEventListener('keydown', onKey);
    return () => removeEventListener('keydown', onKey);
  }, []);
  return (
    <label class="search">
      <Icon name="search" />
      <input
        ref={input}
        type="search"
        aria-label={label}
        placeholder={label}
        spellcheck={false}
        value={value ?? ''}
        onInput={(event) => onChange(event.currentTarget.value || undefined)}
      />
      {!value && <kbd>/</kbd>}
    </label>
  );
}

interface ToggleProps {
  pressed: boolean;
  class?: string;
  onClick(): void;
  children: ComponentChildren;
}

export function Toggle({ pressed, class: className = 'button', onClick, children }: ToggleProps): JSX.Element {
  return (
    <button type="button" class={className} aria-pressed={pressed} onClick={onClick}>
      {children}
    </button>
  );
}

export interface Tab {
  label: ComponentChildren;
  href: string;
  current: boolean;
  count?: number;
}

/** Draws tabs as links, as each tab has a URL. */
export function Tabs({ label, tabs, look = 'tabs' }: { label: string; tabs: Tab[]; look?: string }): JSX.Element {
  return (
    <nav class={look} aria-label={label}>
      {tabs.map((tab, index) => (
        <a key={index} href={tab.href} aria-current={tab.current ? 'page' : undefined}>
          {tab.label} {tab.count !== undefined && <span class="count">{withCommas(tab.count)}</span>}
        </a>
      ))}
    </nav>
  );
}
