/** A value that cannot be mapped. A converter can throw one to refuse a value; the mapper adds the path. */
export class MappingError extends Error {
  override readonly name: string = 'MappingError';

  constructor(
    /** What is wrong, such as `must be a number`. Routes show it to the client. */
    readonly reason: string,
    /** Where the value is, such as `lines[2].quantity`. */
    readonly path: string = '',
    options?: ErrorOptions,
  ) {
    const cause = options?.cause instanceof Error ? ` (${options.cause.message})` : '';
    super(`${path} ${reason}${cause}`.trim(), options);
  }
}

/** A getter, setter or computed field has thrown. That is a fault in the code rather than in the value. */
export class CodeFailure extends MappingError {}

/** Mappings that cannot work, whatever the values. */
export class MappingConfigurationError extends Error {
  override readonly name: string = 'MappingConfigurationError';

  constructor(readonly problems: readonly string[]) {
    super(`The mapping cannot work:\n${problems.map((problem) => `  - ${problem}`).join('\n')}`);
  }
}

/** Puts a property or an index in front of the path of a `MappingError`. */
export function locate(error: unknown, step: string | number): unknown {
  if (!(error instanceof MappingError) || step === '') return error;
  const head = typeof step === 'number' ? `[${step}]` : step;
  const tail = error.path === '' || error.path.startsWith('[') ? error.path : `.${error.path}`;
  const Located = error instanceof CodeFailure ? CodeFailure : MappingError;
  return new Located(error.reason, head + tail, 'cause' in error ? { cause: error.cause } : undefined);
}

const unwrapped = new WeakSet<object>();

/** Marks an error that reaches the caller as it is, however deep it is thrown: one of a hook or a factory. */
export function passOn<E>(error: E): E {
  if (Object(error) === error) unwrapped.add(error as object);
  return error;
}

/** Like `locate`, and makes any other error the cause of a `MappingError`, so that it has a path too. */
export function failureAt(error: unknown, step: string | number): unknown {
  if (error instanceof MappingConfigurationError || unwrapped.has(error as object) || isAnswer(error)) return error;
  const failure = error instanceof MappingError ? error : new CodeFailure('cannot be mapped', '', { cause: error });
  return locate(failure, step);
}

/** Nest's `HttpException`, told without an import. It is meant for the client, who would get a 500 for a wrapped one. */
function isAnswer(error: unknown): boolean {
  return error instanceof Error && 'getStatus' in error && 'getResponse' in error;
}
