import { Module } from '@nestjs/common';
import { DriftRequests } from '#libs/storage';
import { API_PARTS, type ApiParts } from '../parts.js';
import { DriftController } from './drift.controller.js';

@Module({
  controllers: [DriftController],
  providers: [
    {
      provide: DriftRequests,
      inject: [API_PARTS],
      useFactory: ({ database }: ApiParts) => new DriftRequests(database),
    },
  ],
})
export class DriftModule {}
