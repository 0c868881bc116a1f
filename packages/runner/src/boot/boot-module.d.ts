/** What boot.ts lends to the bundle. */
declare module 'datatest:boot' {
  export const saveBytecode: typeof import('./bytecode.ts').saveBytecode;
}
