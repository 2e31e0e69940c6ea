package io.referralgateway.channel.plain;

import io.referralgateway.format.mapping.PlainField;
import io.referralgateway.format.plain.Faults;
import io.referralgateway.format.plain.PlainMessage;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Referral;
import io.referralgateway.store.message.IncomingMessage;
import io.referralgateway.store.message.StoredMessage;
import io.referralgateway.text.BoundedInput;
import io.referralgateway.text.Texts;
import java.util.List;
import java.util.Set;
import org.apache.commons.lang3.StringUtils;
import org.jspecify.annotations.Nullable;

/**
 * One message in plain JSON, or one row as its JSON.
 *
 * @param referralId what an event is about; else empty
 * @param key what tells a resend from another message with the same body; empty if nothing does
 * @param staff the person who has uploaded it; null for a partner's software
 * @param faults those that only its file shows
 */
public record PlainInput(
    Partner sender,
    Kind kind,
    String referralId,
    BoundedInput content,
    String key,
    @Nullable String staff,
    List<Faults.Fault> faults) {
  /** What the body is. */
  public enum Kind {
    REFERRAL,
    EVENT,
    LIST_ROW,
    STATUS_ROW
  }

  public static PlainInput referral(Partner sender, BoundedInput content, String key) {
    return new PlainInput(sender, Kind.REFERRAL, "", content, key, null, List.of());
  }

  public static PlainInput event(
      Partner sender, String referralId, BoundedInput content, String key) {
    return new PlainInput(sender, Kind.EVENT, referralId, content, key, null, List.of());
  }

  /** {@code chosen} is the referral that a person has said it is about. */
  static PlainInput stored(Partner sender, StoredMessage message, @Nullable Referral chosen) {
    return new PlainInput(
        sender,
        Kind.valueOf(StringUtils.substringBefore(message.origin(), ' ')),
        chosen == null ? StringUtils.substringAfter(message.origin(), ' ') : chosen.id(),
        new BoundedInput(message.body(), null),
        "",
        null,
        List.of());
  }

  /** Without its file, a row that had a fault there would be read as if it had none. */
  String origin() {
    return content.fault() != null || !faults.isEmpty()
        ? IncomingMessage.INCOMPLETE
        : Texts.join(" ", kind.name(), referralId);
  }

  boolean isRow() {
    return kind == Kind.LIST_ROW || kind == Kind.STATUS_ROW;
  }

  boolean isRequest() {
    return kind == Kind.REFERRAL || kind == Kind.LIST_ROW;
  }

  Set<PlainField> fields() {
    return isRequest()
        ? PlainMessage.OF_REFERRAL
        : kind == Kind.EVENT ? PlainMessage.OF_EVENT : PlainMessage.OF_STATUS_ROW;
  }
}
