import { RestzillaModule } from 'restzilla';
import { RestzillaAdminModule } from 'restzilla/admin';
import { Product } from './product.entity.js';
import { ProductService, Slugs } from './product.service.js';
import { serve, type Served } from './serve.js';
import { Team } from './team.entity.js';
import { UserController } from './user.controller.js';
import { User } from './user.entity.js';

export type Shop = Served;

export function startShop(): Promise<Shop> {
  return serve([User, Team, Product], {
    imports: [RestzillaModule.forRoot(), RestzillaAdminModule.forRoot()],
    controllers: [UserController],
    providers: [ProductService, Slugs],
  });
}
