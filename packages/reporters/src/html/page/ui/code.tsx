import type { JSX } from 'preact';

// These few patterns make an excerpt readable. A highlighting library would take a third of the page's size.
const TOKENS = {
  script:
    /(\/\/.*|\/\*.*?\*\/)|('(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|`[^`]*`)|\b(\d[\d_.]*n?)\b|(?<!\.)\b(async|await|const|let|function|return|import|export|from|new|throw|if|else|for|of|while|try|catch|null|true|false)\b/g,
  sql: /(--.*)|('(?:''|[^'])*')|\b(\d[\d.]*)\b|\b(select|from|where|group|order|by|having|qualify|limit|(?:left|right|full|inner|cross)\s+join|join|on|using|as|with|union|all|distinct|create|or|replace|table|view|schema|if|exists|insert|into|values|update|set|delete|merge|drop|and|not|is|null|in|case|when|then|else|end|over|partition|desc)\b/gi,
};
const KINDS = ['comment', 'string', 'number', 'keyword'];
const LONGEST_HIGHLIGHTED = 20_000;

export function Code({ text, language }: { text: string; language: keyof typeof TOKENS }): JSX.Element {
  const pieces = text.length > LONGEST_HIGHLIGHTED ? [text] : text.split(TOKENS[language]);
  return (
    <code>
      {pieces.map((piece, index) => {
        // `split` gives plain text, then each of the pattern's groups, in turn.
        const kind = KINDS[(index % (KINDS.length + 1)) - 1];
        return piece && kind ? (
          <span key={index} class={`token-${kind}`}>
            {piece}
          </span>
        ) : (
          piece
        );
      })}
    </code>
  );
}
