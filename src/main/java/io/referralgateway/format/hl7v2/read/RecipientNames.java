package io.referralgateway.format.hl7v2.read;

import io.referralgateway.format.hl7v2.Field;
import io.referralgateway.format.hl7v2.ProviderRole;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.text.Texts;
import java.util.List;
import java.util.stream.Stream;

/** Everything by which a message may name its recipient. */
final class RecipientNames {
  private RecipientNames() {}

  /** The referred-to provider comes before MSH-6, but a person's bare surname comes after it. */
  static List<String> of(V2Message message, CodeTables tables) {
    Segment prd =
        message.all("PRD").stream()
            .filter(each -> ProviderRole.of(each, tables) == ProviderRole.REFERRED_TO)
            .findFirst()
            .orElseGet(() -> Segment.empty("PRD"));
    Field organization = prd.field(10);
    Field name = prd.field(2);
    Field place = prd.field(4);
    Field facility = message.header().field(6);
    return Stream.concat(
            prd.repeats(7).stream().map(id -> id.get(1)),
            Stream.of(
                organization.get(10),
                organization.get(3),
                organization.text(1),
                Texts.join(" ", name.text(2), name.text(1)),
                place.text(9),
                place.get(4),
                place.text(1),
                facility.text(1),
                facility.get(2),
                name.text(1)))
        .filter(text -> !text.isEmpty())
        .distinct()
        .toList();
  }
}
