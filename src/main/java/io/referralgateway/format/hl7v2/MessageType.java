package io.referralgateway.format.hl7v2;

import com.google.common.base.Enums;
import com.google.common.collect.ImmutableList;
import io.referralgateway.text.Texts;
import java.util.List;

/** The message types (MSH-9.1) that the gateway knows, and what tells them apart. */
public enum MessageType {
  REF("I12", "2.3", Purpose.REFERRAL, "RF1-6"),
  RRI("I12", "2.3", Purpose.RESPONSE, "RF1-6"),
  OMG("O19", "2.3", Purpose.ORDER, "ORC-2"),
  OSU("O51", "2.3", Purpose.RESPONSE, "ORC-2"),
  SIU("S12", "2.3", Purpose.APPOINTMENT, "SCH-26"),
  ORM("O01", "2.2", Purpose.ORDER, "ORC-2", "OBR-2"),
  ORR("O02", "2.2", Purpose.RESPONSE, "ORC-2", "OBR-2"),
  ORU("R01", "2.2", Purpose.RESULT, "ORC-2", "OBR-2"),
  MDM("T02", "2.3", Purpose.RESULT, "TXA-14", "ORC-2", "OBR-2"),
  ADT("", "2.2", Purpose.NONE),
  ACK("", "2.2", Purpose.NONE),
  /** Any that the gateway does not read. */
  OTHER("", "2.2", Purpose.NONE, "RF1-6", "ORC-2", "OBR-2");

  private enum Purpose {
    REFERRAL,
    ORDER,
    RESPONSE,
    RESULT,
    APPOINTMENT,
    NONE
  }

  private final String trigger;
  private final String since;
  private final Purpose purpose;
  private final ImmutableList<String> numberPlaces;

  MessageType(String trigger, String since, Purpose purpose, String... numberPlaces) {
    this.trigger = trigger;
    this.since = since;
    this.purpose = purpose;
    this.numberPlaces = ImmutableList.copyOf(numberPlaces);
  }

  static MessageType of(String code) {
    return Enums.getIfPresent(MessageType.class, code).or(OTHER);
  }

  /** Its usual trigger event. */
  public String trigger() {
    return trigger;
  }

  /** MSH-9.3, which is the same for all of its trigger events. */
  public String structure() {
    return Texts.join("_", name(), trigger);
  }

  /** The earliest version in which it is read and written. */
  public String since() {
    return since;
  }

  public boolean existsIn(String version) {
    return version.matches("2\\.\\d(\\.\\d)?") && V2Version.isAtLeast(version, since);
  }

  /** The fields that may have the referrer's id for the referral, the usual one first. */
  List<String> numberPlaces() {
    return numberPlaces;
  }

  /**
   * The type in which the sender of this request hears of its referral, unless it is set to
   * another.
   */
  public MessageType reportedWith() {
    return switch (this) {
      case OMG -> OSU;
      case ORM -> ORU;
      default -> RRI;
    };
  }

  public boolean isOrder() {
    return purpose == Purpose.ORDER;
  }

  /** Whether it can be a recipient's answer on the connection of a request, and report there. */
  public boolean isResponse() {
    return purpose == Purpose.RESPONSE;
  }

  public boolean isResult() {
    return purpose == Purpose.RESULT;
  }

  /** Whether a hospital's feed has none of this type but those that concern the gateway. */
  public boolean isAlwaysForGateway() {
    return this == REF || this == RRI || this == ACK;
  }

  /** Whether it says what a mail is for, whatever else the mail has. */
  public boolean decidesAMail() {
    return switch (this) {
      case REF, RRI, OMG, OSU, SIU -> true;
      default -> false;
    };
  }
}
