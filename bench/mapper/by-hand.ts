import {
  type Address,
  AddressResult,
  type Customer,
  CustomerResult,
  type Line,
  LineResult,
  MemberResult,
  type Order,
  OrderResult,
  type User,
  UserResult,
} from './models.js';

export function toUserResult(user: User): UserResult {
  const result = new UserResult();
  result.id = user.id;
  result.name = user.name;
  result.email = user.email;
  result.age = user.age;
  result.active = user.active;
  result.city = user.city;
  return result;
}

export function toMemberResult(user: User): MemberResult {
  const result = new MemberResult();
  result.id = user.id;
  result.name = user.name;
  result.email = user.email;
  result.age = user.age;
  result.active = user.active;
  result.city = user.city;
  return result;
}

function toAddressResult(address: Address): AddressResult {
  const result = new AddressResult();
  result.street = address.street;
  result.city = address.city;
  result.zip = address.zip;
  return result;
}

export function toCustomerResult(customer: Customer): CustomerResult {
  const result = new CustomerResult();
  result.id = customer.id;
  result.name = customer.name;
  result.email = customer.user?.email;
  result.address = customer.address && toAddressResult(customer.address);
  return result;
}

function toLineResult(line: Line): LineResult {
  const result = new LineResult();
  result.id = line.id;
  result.product = line.product;
  result.quantity = line.quantity;
  result.price = line.price;
  return result;
}

export function toOrderResult(order: Order): OrderResult {
  const result = new OrderResult();
  result.id = order.id;
  result.status = order.status;
  result.customerName = order.customer?.name;
  result.lines = order.lines?.map(toLineResult);
  return result;
}
