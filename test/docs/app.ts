// What the examples in the docs import as the reader's own code.
import type { CanActivate } from '@nestjs/common';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';

@Entity()
export class Team {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
}

@Entity()
export class User {
  @PrimaryGeneratedColumn() id!: number;
  @Column() email!: string;
  @Column() active!: boolean;
}

export class UserResult {
  id!: number;
  email!: string;
  active!: boolean;
}

export class Mailer {
  async welcome(_user: User): Promise<void> {}
}

export class JwtGuard implements CanActivate {
  canActivate(): boolean {
    return true;
  }
}

export async function hashPassword(password: string): Promise<string> {
  return `hash of ${password}`;
}
