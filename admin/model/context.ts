import { createContext, useContext } from 'react';
import type { Model, ResourceModel, Target } from './types';

export interface Session {
  readonly model: Model;
  readonly askToLogIn: () => void;
}

export const SessionContext = createContext<Session | undefined>(undefined);
export const useSession = (): Session => useContext(SessionContext)!;

/** The resource with a relation's rows, unless its path needs parameters that only the user knows. */
export function useTarget(target: Target | undefined): ResourceModel | undefined {
  return useSession().model.resources.find(
    ({ name, parameters }) => name === target?.resource && parameters.length === 0,
  );
}
