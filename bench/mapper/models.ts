import 'reflect-metadata';
import { Expose, Transform, Type } from 'class-transformer';
import { Mapping } from '../../src/mapper/index.js';

export class User {
  id!: number;
  name!: string;
  email!: string;
  age!: number;
  active!: boolean;
  city!: string;
  passwordHash!: string;
}

export class Address {
  street!: string;
  city!: string;
  zip!: string;
}

export class Customer {
  id!: number;
  name!: string;
  user!: User;
  address!: Address;
}

export class Line {
  id!: number;
  product!: string;
  quantity!: number;
  price!: number;
  cost!: number;
}

export class Order {
  id!: number;
  status!: string;
  customer!: Customer;
  lines!: Line[];
}

export class UserResult {
  @Expose() id!: number;
  @Expose() name!: string;
  @Expose() email!: string;
  @Expose() age!: number;
  @Expose() active!: boolean;
  @Expose() city!: string;
}

/** The fields of `UserResult` again: look-alike classes must not slow each other down. */
export class MemberResult {
  @Expose() id!: number;
  @Expose() name!: string;
  @Expose() email!: string;
  @Expose() age!: number;
  @Expose() active!: boolean;
  @Expose() city!: string;
}

export class AddressResult {
  @Expose() street!: string;
  @Expose() city!: string;
  @Expose() zip!: string;
}

export class CustomerResult {
  @Expose() id!: number;
  @Expose() name!: string;

  @Mapping('user.email')
  @Expose()
  @Transform(({ obj }) => (obj as Customer).user?.email)
  email!: string;

  @Mapping({ type: () => AddressResult })
  @Expose()
  @Type(() => AddressResult)
  address!: AddressResult;
}

export class LineResult {
  @Expose() id!: number;
  @Expose() product!: string;
  @Expose() quantity!: number;
  @Expose() price!: number;
}

export class OrderResult {
  @Expose() id!: number;
  @Expose() status!: string;

  @Mapping('customer.name')
  @Expose()
  @Transform(({ obj }) => (obj as Order).customer?.name)
  customerName!: string;

  @Mapping({ type: () => [LineResult] })
  @Expose()
  @Type(() => LineResult)
  lines!: LineResult[];
}
