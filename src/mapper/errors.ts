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
  return new MappingError(error.reason, head + tail, 'cause' in error ? { cause: error.cause } : undefined);
}
