import { AutoMap, classes } from '@automapper/classes';
import { createMap, createMapper, forMember, mapFrom } from '@automapper/core';
import {
  Address,
  AddressResult,
  Customer,
  CustomerResult,
  Line,
  LineResult,
  MemberResult,
  Order,
  OrderResult,
  User,
  UserResult,
} from './models.js';

type Constructor = new () => object;

/** The same as `@AutoMap(() => type)` on each of the fields. */
function describe(owners: Constructor[], types: Record<string, Constructor | [Constructor]>): void {
  for (const owner of owners) {
    for (const [name, type] of Object.entries(types)) AutoMap(() => type)(owner.prototype, name);
  }
}

describe([User, UserResult, MemberResult], {
  id: Number,
  name: String,
  email: String,
  age: Number,
  active: Boolean,
  city: String,
});
describe([Address, AddressResult], { street: String, city: String, zip: String });
describe([Customer, CustomerResult], { id: Number, name: String });
describe([Customer], { address: Address });
describe([CustomerResult], { address: AddressResult });
describe([Line, LineResult], { id: Number, product: String, quantity: Number, price: Number });
describe([Order, OrderResult], { id: Number, status: String });
describe([Order], { lines: [Line] });
describe([OrderResult], { lines: [LineResult] });

export const automapper = createMapper({ strategyInitializer: classes() });

createMap(automapper, User, UserResult);
createMap(automapper, User, MemberResult);
createMap(automapper, Address, AddressResult);
createMap(automapper, Line, LineResult);
createMap(
  automapper,
  Customer,
  CustomerResult,
  forMember(
    (result) => result.email,
    mapFrom((customer) => customer.user?.email),
  ),
);
createMap(
  automapper,
  Order,
  OrderResult,
  forMember(
    (result) => result.customerName,
    mapFrom((order) => order.customer?.name),
  ),
);
