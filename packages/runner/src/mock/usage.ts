let mocked = false;

/** Records that this process has replaced an export. Any module may have kept the mock, as `client ??= create()` does. */
export function noteModuleMock(): void {
  mocked = true;
}

export function hasMockedModules(): boolean {
  return mocked;
}
