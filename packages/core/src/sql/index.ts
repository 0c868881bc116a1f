// SQL as text: quoting, tokens, and what kind of statement it is.
export { COUNT, distance, fn, op, ROW_PLACE } from './built-in.ts';
export { classify, type Statement, targetName, type WriteTarget } from './classify.ts';
export { duckdbReason } from './duckdb-reason.ts';
export { quoteFileToRead, quoteName, quoteText } from './quote.ts';
export { endOfComment, identifierOf, identifiersIn, splitStatements, type Token, tokenize } from './tokens.ts';
