// What the examples in the docs import as the reader's own code.
import type { CanActivate } from '@nestjs/common';

export class Team {
  id!: number;
  name!: string;
}

export class User {
  id!: number;
  email!: string;
  active!: boolean;
}

export class UserResult {
  id!: number;
}

export declare class Mailer {
  welcome(user: User): Promise<void>;
}

export declare class JwtGuard implements CanActivate {
  canActivate(): boolean;
}

export declare function hashPassword(password: string): Promise<string>;
