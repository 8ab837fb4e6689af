import { compileRule, type Rule } from '../access/rule.js';
import type { Narrowing } from '../access/scope.js';
import type { RestResourceOptions, Secured } from './options.js';
import type { OperationName, SecurityRule } from './request-info.js';

/**
 * The rules that an operation has to pass. `layers` are options that stand in for one another, nearest first, such as
 * those of a controller and of the entity that it serves. `fallback` holds where they are silent.
 */
export function rulesFor(
  name: OperationName,
  layers: readonly RestResourceOptions[],
  fallback: SecurityRule[],
): SecurityRule[] {
  const [options, ...inherited] = layers;
  if (!options) return fallback;
  const isRead = name === 'findAll' || name === 'findOne';
  const own = options[name]?.secured ?? (name === 'restore' ? options.delete?.secured : undefined);
  return own === undefined ? pick(options.secured, isRead, () => rulesFor(name, inherited, fallback)) : [own];
}

/** The same, compiled. `checkOptions` reports what does not parse. */
export function compiledRuleFor(
  name: OperationName,
  layers: readonly RestResourceOptions[],
  fallback: SecurityRule[],
): Rule {
  return rulesFor(name, layers, fallback).flatMap((rule) => compileRule(rule, () => undefined, name));
}

/** An operation's own scope, from the nearest options that state one. */
export function narrowingFor(name: OperationName, layers: readonly RestResourceOptions[]): Narrowing | undefined {
  if (name === 'findAll' || name === 'findOne') return undefined;
  const stated = layers.map(
    (options) => options[name]?.scope ?? (name === 'restore' ? options.delete?.scope : undefined),
  );
  const scope = stated.find(Boolean);
  return scope && { scope };
}

function pick(secured: Secured | undefined, isRead: boolean, outer: () => SecurityRule[]): SecurityRule[] {
  if (secured === undefined) return outer();
  if (typeof secured !== 'object' || secured === null) return [secured];
  const { read, modify } = secured;
  if (isRead) return read === undefined ? outer() : [read];
  // Whoever may not read a row may not change it either.
  return modify === undefined ? [...outer(), ...(read === undefined ? [] : [read])] : [modify];
}
