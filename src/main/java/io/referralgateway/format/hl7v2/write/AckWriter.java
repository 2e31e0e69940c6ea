package io.referralgateway.format.hl7v2.write;

import static java.util.Objects.requireNonNullElse;

import ca.uhn.hl7v2.AcknowledgmentCode;
import ca.uhn.hl7v2.ErrorCode;
import io.referralgateway.format.hl7v2.Field;
import io.referralgateway.format.hl7v2.MessageType;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.format.hl7v2.V2Version;
import io.referralgateway.referral.diagnostics.Refusal;
import java.time.ZonedDateTime;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.jspecify.annotations.Nullable;

/** Writes ACKs. A refusal is one, because an RRI has no ERR segment, and needs a patient. */
public final class AckWriter {
  private static final Pattern PLACE = Pattern.compile("([A-Z][A-Z0-9]{2})(?:-(\\d+))?");

  /** ERR-8 is this long, and a refusal may quote a field of any length. */
  private static final int LONGEST_TEXT = 250;

  private AckWriter() {}

  /**
   * Writes the answer.
   *
   * @param refused the message or at least its header; null when not even that could be read
   * @param asAccept as the accept acknowledgement of enhanced mode, with CR or CE
   */
  public static V2Message refuse(
      @Nullable V2Message refused, Refusal refusal, boolean asAccept, String id, ZonedDateTime at) {
    V2Message original = refused != null ? refused : new V2Message(List.of(Segment.empty("MSH")));
    Refusal placed = withField(refusal, original);
    String text = StringUtils.abbreviateMiddle(placed.text(), "...", LONGEST_TEXT);
    return new V2Message(
        List.of(
            ReplyHeader.of(original, MessageType.ACK, original.trigger(), id, at),
            Segment.empty("MSA")
                .with(
                    1,
                    (asAccept ? commitCode(refusal.kind()) : acknowledgement(refusal.kind()))
                        .name())
                .with(2, original.header().field(10))
                .with(3, text),
            err(placed, text, ReplyHeader.version(original))));
  }

  /**
   * The refusal with the v2 field that it is about, for causes found after the message was read.
   */
  public static Refusal withField(Refusal refusal, @Nullable V2Message message) {
    return refusal.at(
        switch (refusal.kind()) {
          case UNKNOWN_REFERRAL, ID_IN_USE ->
              message == null ? "RF1-6" : message.referralNumberPlace();
          case WRONG_PATIENT -> "PID-3";
          case FORBIDDEN_RECIPIENT -> "MSH-6";
          case CONFLICT -> "MSH-9";
          default -> "";
        });
  }

  /** A positive answer, AA or CA. */
  public static V2Message accept(V2Message taken, String code, String id, ZonedDateTime at) {
    return new V2Message(
        List.of(
            ReplyHeader.of(taken, MessageType.ACK, taken.trigger(), id, at),
            Segment.empty("MSA").with(1, code).with(2, taken.header().field(10))));
  }

  private static Segment err(Refusal refusal, String text, String version) {
    Matcher place = PLACE.matcher(refusal.field());
    List<String> location =
        place.matches()
            ? List.of(place.group(1), "1", requireNonNullElse(place.group(2), ""))
            : List.of("", "", "");
    ErrorCode error = errorCode(refusal.kind());
    List<String> code =
        List.of(String.valueOf(error.getCode()), error.getMessage(), ErrorCode.codeTable());
    if (V2Version.isAtLeast(version, "2.5")) {
      return Segment.empty("ERR")
          .with(2, location.toArray(String[]::new))
          .with(3, code.toArray(String[]::new))
          .with(4, "E")
          .with(8, text);
    }
    return Segment.empty("ERR")
        .with(
            1, new Field(Stream.concat(location.stream().map(List::of), Stream.of(code)).toList()));
  }

  /**
   * AR is for a header that is not acceptable and for the gateway's own failure, AE for content.
   */
  private static AcknowledgmentCode acknowledgement(Refusal.Kind kind) {
    return switch (kind) {
      case MALFORMED,
          UNTRUSTED,
          UNSTRUCTURED,
          TOO_LARGE,
          UNSUPPORTED_TYPE,
          UNSUPPORTED_EVENT,
          UNSUPPORTED_VERSION,
          UNKNOWN_SENDER,
          UNAVAILABLE ->
          AcknowledgmentCode.AR;
      case MISSING_VALUE,
          INVALID_VALUE,
          FORBIDDEN_RECIPIENT,
          UNKNOWN_REFERRAL,
          ID_IN_USE,
          WRONG_PATIENT,
          CONFLICT,
          STALE_VERSION ->
          AcknowledgmentCode.AE;
    };
  }

  /** CR is for a type or version that is not taken, and CE for any other refusal. */
  private static AcknowledgmentCode commitCode(Refusal.Kind kind) {
    return kind == Refusal.Kind.UNSUPPORTED_TYPE
            || kind == Refusal.Kind.UNSUPPORTED_EVENT
            || kind == Refusal.Kind.UNSUPPORTED_VERSION
        ? AcknowledgmentCode.CR
        : AcknowledgmentCode.CE;
  }

  private static ErrorCode errorCode(Refusal.Kind kind) {
    return switch (kind) {
      case MALFORMED -> ErrorCode.SEGMENT_SEQUENCE_ERROR;
      case MISSING_VALUE -> ErrorCode.REQUIRED_FIELD_MISSING;
      case INVALID_VALUE -> ErrorCode.DATA_TYPE_ERROR;
      case UNTRUSTED, UNKNOWN_SENDER, FORBIDDEN_RECIPIENT -> ErrorCode.TABLE_VALUE_NOT_FOUND;
      case UNSUPPORTED_TYPE, UNSTRUCTURED -> ErrorCode.UNSUPPORTED_MESSAGE_TYPE;
      case UNSUPPORTED_EVENT -> ErrorCode.UNSUPPORTED_EVENT_CODE;
      case UNSUPPORTED_VERSION -> ErrorCode.UNSUPPORTED_VERSION_ID;
      case UNKNOWN_REFERRAL, WRONG_PATIENT -> ErrorCode.UNKNOWN_KEY_IDENTIFIER;
      case ID_IN_USE -> ErrorCode.DUPLICATE_KEY_IDENTIFIER;
      case CONFLICT, STALE_VERSION -> ErrorCode.APPLICATION_RECORD_LOCKED;
      case TOO_LARGE, UNAVAILABLE -> ErrorCode.APPLICATION_INTERNAL_ERROR;
    };
  }
}
