import { valueAt } from '../model/rows';
import type { Json, Model } from '../model/types';
import { jsonOf, send } from './http';
import { settings, token } from './settings';

export async function loadModel(): Promise<Model> {
  const model = (await (await send({ method: 'GET', url: settings.model })).json()) as Model;
  // React-admin tells lists apart by name, and two resources may each have `lines`.
  const resources = model.resources.map((one) => ({
    ...one,
    nested: one.nested.map((child) => ({ ...child, name: `${one.name}/${child.name}` })),
  }));
  return { ...model, resources: resources.sort((one, other) => one.label.localeCompare(other.label)) };
}

/** An answer without a token is taken to have set a cookie. */
export async function logIn(credentials: Json): Promise<Model> {
  const { url, token: path } = settings.login!;
  // The app's guards would refuse a stale token even here.
  token.set(null);
  const answer = await jsonOf(await send({ method: 'POST', url }, { body: credentials }));
  const usual = ['accessToken', 'access_token', 'token'].flatMap((name) => [name, `data.${name}`]);
  const found = (path ? [path] : usual).map((name) => valueAt(answer, name));
  const value = found.find((one) => typeof one === 'string');
  if (path && !value) throw new Error(`The answer to the login has no "${path}".`);
  return enter(value ?? null);
}

export async function enter(bearer: string | null): Promise<Model> {
  token.set(bearer);
  try {
    const model = await loadModel();
    // A guard may let a token through without naming a user, so what is offered counts too.
    if (model.isAuthenticated || model.resources.length > 0) return model;
    throw new Error('The server does not accept this login.');
  } catch (error) {
    token.set(null);
    throw error;
  }
}

/** Loading the page anew leaves nothing of the user's rows in memory. */
export function logOut(): void {
  token.set(null);
  location.hash = '';
  location.reload();
}
