import { RestField, RestResource } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { UserForm } from './user.form.js';

@Entity('users')
@RestResource<User>({
  inputType: UserForm,
  update: { secured: 'isAuthenticated()', scope: ({ user }) => (user.role === 'ADMIN' ? {} : { id: user.id }) },
  delete: { secured: "hasRole('ADMIN')" },
})
export class User {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column({ unique: true }) email!: string;
  @Column({ select: false }) passwordHash!: string;

  @Column({ type: 'simple-enum', enum: ['CUSTOMER', 'ADMIN'], default: 'CUSTOMER' })
  @RestField({ read: "hasRole('ADMIN')" })
  role!: 'CUSTOMER' | 'ADMIN';
}
