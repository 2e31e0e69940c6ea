package io.referralgateway.store.message;

import io.referralgateway.referral.Digest;
import io.referralgateway.referral.Format;
import io.referralgateway.store.SortableIds;
import io.referralgateway.text.Bytes;
import io.referralgateway.text.Texts;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * A message as it came in.
 *
 * @param partner empty when the sender is not known
 * @param origin how it came, in its format's own notation
 * @param controlId the id that its sender gave it, if any
 * @param fingerprint the same for a resend: it covers the partner, the message's id and its content
 * @param firstAt when it first came, if an operator is having it processed again
 */
public record IncomingMessage(
    String id,
    Instant at,
    String partner,
    Format format,
    String origin,
    String fingerprint,
    String controlId,
    Bytes body,
    @Nullable Instant firstAt) {
  /** The origin of a message of which only a part is kept. */
  public static final String INCOMPLETE = "incomplete";

  /** A message that arrives now, and whose id and content are summed up by {@code identity}. */
  public static IncomingMessage now(
      String partner, Format format, String origin, String identity, byte[] body) {
    return new IncomingMessage(
        SortableIds.next(),
        Instant.now(),
        partner,
        format,
        origin,
        Digest.of(partner, identity),
        ControlIds.of(format, body),
        new Bytes(body),
        null);
  }

  /** The same, as a message that is the resend of none. */
  public IncomingMessage unique() {
    return new IncomingMessage(
        id, at, partner, format, origin, Digest.of(id), controlId, body, firstAt);
  }

  /** For a file that has no id within it, and is known by its name. */
  public IncomingMessage knownAs(String fileName) {
    return new IncomingMessage(
        id,
        at,
        partner,
        format,
        origin,
        fingerprint,
        Texts.first(controlId, ControlIds.normal(fileName)),
        body,
        firstAt);
  }

  public IncomingMessage firstReceivedAt(Instant first) {
    return new IncomingMessage(
        id, at, partner, format, origin, fingerprint, controlId, body, first);
  }

  public boolean isByStaff() {
    return format == Format.FORM || format == Format.SPREADSHEET;
  }
}
