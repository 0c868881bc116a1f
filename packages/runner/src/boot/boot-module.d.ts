/** What boot.ts lends to the bundle. */
declare module 'datatest:boot' {
  export const hasUnsavedBytecode: typeof import('./bytecode.ts').hasUnsavedBytecode;
  export const saveBytecode: typeof import('./bytecode.ts').saveBytecode;
}
