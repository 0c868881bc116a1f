import type { ServerPlace, ServerPlan } from '../store.ts';

/** What a worker asks the parent, by the request's `type`. */
export interface ParentRequests {
  run: { request: object; answer: string };
  place: { request: { store: string }; answer: ServerPlace };
  /** The answer is false if the place must be asked for again. */
  start: { request: { store: string; dir: string; plan: ServerPlan }; answer: boolean };
  /** This worker makes namespaces on the user's server. Should the worker die, the parent removes them. */
  using: { request: { store: string; url: string }; answer: null };
  /** This worker has dropped all its namespaces on the user's servers. */
  dropped: { request: object; answer: null };
}

export type Request = {
  [Type in keyof ParentRequests]: { type: Type } & ParentRequests[Type]['request'];
}[keyof ParentRequests];
