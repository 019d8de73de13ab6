import { Module } from '@nestjs/common';
import { ComparingController } from './comparing.controller.js';
import { LifecycleController } from './lifecycle.controller.js';
import { ListingController } from './listing.controller.js';
import { ReadingController } from './reading.controller.js';
import { SubmittingController } from './submitting.controller.js';

@Module({
  controllers: [
    SubmittingController,
    ListingController,
    ReadingController,
    ComparingController,
    LifecycleController,
  ],
})
export class ContractsModule {}
