import {
  IsBoolean,
  IsDefined,
  IsEmail,
  IsIn,
  IsInt,
  IsOptional,
  Length,
  Matches,
  Min,
  registerDecorator,
  validate,
  ValidateIf,
} from 'class-validator';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Validators } from '../../../src/resource/model/validators.js';

const RULES = [
  IsOptional(),
  IsDefined(),
  IsInt(),
  Min(2),
  IsBoolean(),
  IsEmail(),
  Length(1, 3),
  Matches(/^a/),
  IsIn([1, 'a', null]),
];
const OTHERS = [IsInt({ each: true }), ValidateIf(() => false), Min(2, { validateIf: () => false })];

it('passes only what class-validator passes, and all of that for plain rules', async () => {
  const value = fc.constantFrom(undefined, null, 1, 2, 2.5, '', 'a', 'a@example.com', true, [1], ['a']);
  const rules = fc.shuffledSubarray([...RULES, ...OTHERS], { maxLength: 3 });
  const property = fc.asyncProperty(rules, value, async (chosen, field) => {
    class Form {
      field = field;
    }
    for (const rule of chosen) rule(Form.prototype, 'field');
    const isValid = (await validate(new Form(), { forbidUnknownValues: false })).length === 0;
    const isPlain = chosen.every((rule) => RULES.includes(rule));
    expect(isPlain ? [isValid] : [isValid, false]).toContain(Validators.of(Form).surelyPass(new Form() as never));
  });
  await fc.assert(property, { seed: 18, numRuns: 500 });
});

it.each([undefined, () => 'refused', () => '$property must differ', ({ object }) => object.name])(
  "never runs an app's rule that has the name of a built-in one (%s)",
  (defaultMessage) => {
    class Form {}
    const validator = { validate: () => expect.unreachable(), defaultMessage };
    registerDecorator({ name: 'notEquals', target: Form, propertyName: 'to', validator });
    const validators = Validators.of(Form);
    expect([validators.areFieldLocal, validators.surelyPass(new Form() as never)]).toEqual([false, false]);
  },
);
