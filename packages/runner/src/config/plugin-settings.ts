/** The keys of `use` that set up a plug-in. The published types have the file of this name in the cli package instead. */
export type PluginSettings = Record<never, never>;
