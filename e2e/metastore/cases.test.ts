import { runCases } from '../harness/cases.ts';

runCases(new URL('cases', import.meta.url), {});
