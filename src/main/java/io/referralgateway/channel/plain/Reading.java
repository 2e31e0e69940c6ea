package io.referralgateway.channel.plain;

import io.referralgateway.config.Setup;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.format.plain.Faults;
import io.referralgateway.format.plain.PlainEvent;
import io.referralgateway.format.plain.PlainMessage;
import io.referralgateway.format.plain.PlainValues;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.diagnostics.Remarks;

/**
 * A message whose values have been checked, with what has been noted of it so far.
 *
 * @param isReplay an operator is having it processed again
 */
record Reading(
    PlainInput input,
    PlainMessage message,
    boolean isReplay,
    CodeTables tables,
    Faults faults,
    Remarks remarks) {
  static Reading of(PlainInput input, boolean isReplay, Setup setup, Faults faults) {
    if (input.content().fault() != null) {
      throw input.content().fault();
    }
    byte[] body = input.content().body().array();
    setup.settings().limits().structure().check(body);
    input.faults().forEach(fault -> faults.add(fault.field(), fault.detail()));
    PlainMessage written = PlainMessage.parse(body, input.fields(), faults);
    CodeTables tables = setup.mappings().forPartner(input.sender().id());
    return new Reading(
        input,
        new PlainValues(input.sender(), setup.settings().timeZone(), tables, faults)
            .checked(PlainEvent.withoutRoundedIds(written)),
        isReplay,
        tables,
        faults,
        new Remarks());
  }

  Partner sender() {
    return input.sender();
  }
}
