package io.referralgateway.channel.plain;

import io.referralgateway.channel.folder.FileIntake;
import io.referralgateway.format.plain.PlainMessage;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.BoundedInput;
import io.referralgateway.text.MediaTypes;
import io.referralgateway.text.Texts;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.springframework.core.annotation.Order;
import org.springframework.stereotype.Component;

/** Takes the spreadsheets and the JSON in the folder of a partner that speaks plain JSON. */
@Component
@Order(0)
final class PlainFiles implements FileIntake {
  private final PlainIntake intake;

  PlainFiles(PlainIntake intake) {
    this.intake = intake;
  }

  /** A scan, and whatever else a partner that also speaks HL7 v2 sends, is left to that format. */
  @Override
  public Optional<Taken> take(Arrived file) {
    byte[] bytes = file.input().body().array();
    return Optional.ofNullable(file.partner())
        .filter(partner -> partner.json().isPresent())
        .filter(
            partner ->
                file.name().matches("(?is).*\\.(csv|tsv|xlsx?|ods|json)")
                    || (partner.settings().hl7v2() == null && MediaTypes.ofScan(bytes).isEmpty()))
        .map(
            partner ->
                PlainMessage.looksLike(Texts.decode(bytes))
                    ? takeOne(partner, file.input())
                    : takeRows(partner, file.input()));
  }

  /** A file that is read again must not undo a later one, so its content is its key. */
  private Taken takeOne(Partner partner, BoundedInput input) {
    return new Taken(
        Stream.ofNullable(
                intake
                    .take(PlainInput.referral(partner, input, Digest.of(input.body().array())))
                    .refusal())
            .map(Refusal::text)
            .toList(),
        null);
  }

  private Taken takeRows(Partner partner, BoundedInput input) {
    try {
      SheetAnswer answer = intake.takeRows(partner, null, input);
      return new Taken(answer.errors(), answer.csv());
    } catch (Refusal refusal) {
      return new Taken(List.of(refusal.text()), null);
    }
  }
}
