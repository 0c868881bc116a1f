// Errors, option validators, folders, child processes, downloads and Python environments. It knows no tables.

export { framesAbove } from './errors/call-frames.ts';
export { shortPath, shown } from './errors/short-path.ts';
export { nearest, unknownName } from './errors/spelling.ts';
export { errorCode, Misuse, messageOf, tryOrUndefined, UsageError } from './errors/usage-error.ts';
export { buildOnce } from './folders/build-once.ts';
export {
  claimFolder,
  isInside,
  recordWritten,
  releaseFolder,
  reserveIfClaimed,
  reservePath,
} from './folders/owned-folder.ts';
export { isFile, isFolder, relativePath } from './folders/paths.ts';
export { removeTree } from './folders/remove-tree.ts';
export { userCachePath } from './folders/user-cache.ts';
export type { Artifact } from './maven/artifact.ts';
export { type FetchedArtifact, fetchArtifacts } from './maven/fetch-artifacts.ts';
export { findExecutable, javaVersion, pathDirs } from './processes/executables.ts';
export { lastLines, Program, runProgram } from './processes/program.ts';
export { isAlive, killTree, spawnTethered, tether } from './processes/tether.ts';
export { type PythonEnvironment, probePython, projectInterpreters, resolveInterpreter } from './python/interpreter.ts';
export { createVenv, type PipRequirements } from './python/venv.ts';
export {
  checkFunction,
  checkTitle,
  flag,
  isObject,
  isText,
  listOf,
  milliseconds,
  object,
  oneOf,
  oneOrMany,
  text,
  type Validator,
  validateEach,
  validateOptionsOf,
  validator,
  wholeNumber,
} from './validators.ts';
export { counted, durationText, flagName, listed, withCommas } from './wording.ts';
