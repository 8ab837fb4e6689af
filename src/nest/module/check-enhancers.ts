// Finds the pipes, serializer options and path parameters that a hand-written route would follow, and a generated one does not.
import { ClassSerializerInterceptor, ValidationPipe } from '@nestjs/common';
import { type Class, classOf, isClass, lineage, type Properties } from '../../foundation/class.js';
import { isExposed } from '../../foundation/transformer-metadata.js';
import { declaredFields } from '../../mapper/internals.js';
import { parametersIn } from '../../resource/build/build-path.js';
import { reachedObjects, reachedViews } from '../../resource/build/check/reachable.js';
import { declaredRestFields } from '../../resource/declare/declarations.js';
import { type Warning, warning } from '../../resource/declare/warning.js';
import type { Operation } from '../../resource/model/resource.js';
import type { GeneratedRoute } from '../controller/route-table.js';
import type { NestContainer } from './nest-container.js';
import { declaredRoute, enhancersOn, pipeOptionsOf, serializeOptionsOn, serializerOptionsOf } from './nest-metadata.js';
import { pathOfResource } from './placement.js';

/** They act only on the schema of a parameter, and a generated route runs its schema itself. */
const SCHEMA_PIPES = ['StandardSchemaValidationPipe', 'ZodValidationPipe'];
/** What they do, routes do too, or it makes no difference to a client. */
const FOLLOWED_PIPE_OPTIONS = [
  'whitelist',
  'forbidNonWhitelisted',
  'forbidUnknownValues',
  'validationError',
  'enableDebugMessages',
  'stopAtFirstError',
  'always',
  'enableImplicitConversion',
  'enableCircularCheck',
  'exposeDefaultValues',
  'exposeUnsetFields',
];
const FOLLOWED_SERIALIZER_OPTIONS = [
  'transformerPackage',
  'enableImplicitConversion',
  'enableCircularCheck',
  'exposeDefaultValues',
  'exposeUnsetFields',
];

const PIPE_REMEDIES: Readonly<Record<string, string>> = {
  groups: 'Remove it, and choose with validationGroups on create and update.',
  exceptionFactory: 'Reshape errors in an exception filter instead.',
  errorHttpStatusCode: 'Change the status in an exception filter instead.',
};
const SERIALIZER_REMEDIES: Readonly<Record<string, string>> = {
  groups: 'Give the groups with the "groups" option of the module, or with SerializeOptions() in decorators.',
  type: 'Remove it, and make that class the resultType.',
  strategy:
    "It empties the answers of generated routes. Put @Exclude() on the classes, and SerializeOptions({ strategy: 'exposeAll' }) in decorators.",
  excludeExtraneousValues: 'Put @Exclude() on the classes that it is meant for.',
};

export function typeOf(enhancer: object): Class {
  return isClass(enhancer) ? enhancer : classOf(enhancer);
}

export function checkEnhancers(container: NestContainer, generated: GeneratedRoute): Warning[] {
  return [
    ...checkPipes(container, generated),
    ...checkSerializer(container, generated),
    ...checkPath(generated),
    ...checkChild(generated),
  ];
}

function* checkPipes(
  container: NestContainer,
  { resource, route, operation, home, handler }: GeneratedRoute,
): Iterable<Warning> {
  const stated = enhancersOn('pipes', handler, ...(resource.declaration.options.entityType ? [] : [home.type]));
  for (const pipe of stated) {
    yield warning(
      'pipe-skipped',
      `${resource.name}.${typeOf(pipe).name}`,
      'is a pipe in decorators, but no pipe runs on a generated route. Remove it, and put its work in validators or a @Transform.',
    );
  }
  if (!route.takesBody) return;
  for (const pipe of [...container.globalEnhancers('pipes'), ...enhancersOn('pipes', home.type)]) {
    const { name, prototype } = typeOf(pipe);
    if (stated.includes(pipe) || SCHEMA_PIPES.includes(name)) continue;
    if (prototype.transform !== ValidationPipe.prototype.transform) {
      yield warning(
        'pipe-skipped',
        name,
        'does not see the bodies of generated routes. Put its work in validators or a @Transform, and the pipe on your own routes only.',
      );
    }
    const options = pipeOptionsOf(pipe);
    for (const [option, value] of Object.entries(options)) {
      if (!value || FOLLOWED_PIPE_OPTIONS.includes(option)) continue;
      const remedy = PIPE_REMEDIES[option] ?? 'Say the same with decorators on the classes, and remove it.';
      yield warning('pipe-option', `${name}.${option}`, `does not hold for generated routes. ${remedy}`);
    }
    if (options.whitelist && !route.action) yield* notWhitelisted(operation);
  }
}

function* notWhitelisted(operation: Operation): Iterable<Warning> {
  for (const { object, input } of reachedObjects(operation)) {
    const { type, fields, validators } = object;
    if (!input.isForm || validators.rules.length === 0) continue;
    for (const { property } of fields.values()) {
      // A field with one of our own decorators was written for these routes.
      const isMeant = declaredFields(type).has(property) || declaredRestFields(type).has(property);
      if (isMeant || validators.of(property).length > 0) continue;
      yield warning(
        'not-whitelisted',
        `${type.name}.${property}`,
        'has no validator, so the "whitelist" of your pipe drops it, but generated routes store it. Remove it from the form, or put @Exclude() on it.',
      );
    }
  }
}

function* checkSerializer(container: NestContainer, { resource, home, handler }: GeneratedRoute): Iterable<Warning> {
  const serializers = [
    ...container.globalEnhancers('interceptors'),
    ...enhancersOn('interceptors', home.type, handler),
  ].filter((one) => one instanceof ClassSerializerInterceptor);
  const defaults: Properties = Object.assign({}, ...serializers.map(serializerOptionsOf));
  const stated = serializeOptionsOn(home.type, handler) ?? {};
  const isFollowed = (option: string, value: unknown): boolean => {
    if (option === 'groups') return 'groups' in stated || !!resource.catalog.settings.groups;
    if (option !== 'excludeExtraneousValues') {
      return value === 'exposeAll' || FOLLOWED_SERIALIZER_OPTIONS.includes(option);
    }
    return [...reachedViews([resource])].every(({ type, fields }) =>
      [...fields.values()].every(
        (field) => isExposed(type, field.property) || (field.kind === 'relation' && field.origin === 'foreign'),
      ),
    );
  };
  for (const [option, value] of Object.entries({ ...defaults, ...stated })) {
    if (!value || isFollowed(option, value)) continue;
    const remedy = SERIALIZER_REMEDIES[option] ?? 'Say the same with decorators on the classes, and remove it.';
    yield warning(
      'serializer-option',
      `${resource.name}.${option}`,
      `is an option of the serializer, which gets the finished JSON of generated routes and no classes. ${remedy}`,
    );
  }
}

function* checkPath({ resource, route, home, handler }: GeneratedRoute): Iterable<Warning> {
  const { name, scope, params, declaration } = resource;
  for (const parameter of parametersIn(pathOfResource(home, declaration))) {
    if (params.some((bound) => bound.name === parameter)) continue;
    if (new RegExp(`\\b${parameter}\\b`).test(String(scope ?? ''))) continue;
    yield warning(
      'path-parameter',
      `${name}.${parameter}`,
      `is a parameter of the path that nothing uses, so every value gives the same rows. Bind it to a property, as in params: { ${parameter}: 'company.id' }.`,
    );
  }
  if (declaredRoute(handler).paths.length > 0) {
    yield warning(
      'metadata-ignored',
      `${name}.${route.operation}`,
      'has a route decorator such as Get() in decorators, but generated routes keep their own methods and paths. Remove it.',
    );
  }
}

function* checkChild({ resource, home, handler, nesting, lenders }: GeneratedRoute): Iterable<Warning> {
  const own = enhancersOn('interceptors', home.type, handler).map(typeOf);
  for (const lender of lenders.filter(({ isChild }) => isChild)) {
    for (const type of enhancersOn('interceptors', lender.home.type, lender.handler).map(typeOf)) {
      // Answers are the same without a cache, and come to a serializer finished.
      if (own.includes(type) || 'trackBy' in type.prototype || lineage(type).includes(ClassSerializerInterceptor)) {
        continue;
      }
      yield warning(
        'interceptor-skipped',
        `${resource.name}.${nesting!.relation.name}`,
        `has nested routes that do not run ${type.name}, an interceptor of ${nesting!.child.name}. Put it in the decorators of ${resource.name} too, or its work in the service.`,
      );
    }
  }
}
