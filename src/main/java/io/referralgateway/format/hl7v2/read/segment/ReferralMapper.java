package io.referralgateway.format.hl7v2.read.segment;

import static java.util.stream.Collectors.joining;

import io.referralgateway.format.hl7v2.Field;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.read.field.Codes;
import io.referralgateway.format.hl7v2.read.field.Reading;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.format.mapping.Table;
import io.referralgateway.referral.content.IdentifierTypes;
import io.referralgateway.text.Texts;
import java.util.Optional;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.ServiceRequest;

/** RF1 as the ServiceRequest. */
public final class ReferralMapper {
  private ReferralMapper() {}

  public static void map(Reading reading) {
    Segment rf1 = reading.message.first("RF1");
    ServiceRequest request = open(reading);
    rf1.skip(1); // The trigger event gives the status.
    rf1.repeats(11).stream()
        .filter(id -> !id.get(1).isEmpty())
        .forEach(id -> request.addIdentifier(reading.identifiers.entity(id, false)));
    reading
        .codes
        .lookUp(Table.PRIORITY, rf1, 2)
        .map(ServiceRequest.ServiceRequestPriority::fromCode)
        .ifPresent(request::setPriority);
    if (ServiceMapper.isBroadType(rf1.field(3), reading.tables)) {
      request.addCategory(
          reading.codes.translate(
              Table.REFERRAL_TYPE, "http://terminology.hl7.org/CodeSystem/v2-0281", rf1.field(3)));
    }
    request.addCategory(
        reading.codes.translate(
            Table.REFERRAL_CATEGORY,
            "http://terminology.hl7.org/CodeSystem/v2-0284",
            rf1.field(5)));
    setTimes(reading, reading.times.period(rf1, 7, 8), reading.times.dateTime(rf1, 9));
    reasons(reading, rf1);
    reading.note(
        Texts.labelled(
            "Asked of the recipient: ",
            rf1.repeats(4).stream()
                .map(value -> display(reading, Table.REFERRAL_DISPOSITION, value))
                .collect(joining("; "))));
    reading.note(rf1.text(24));
  }

  /** Makes the request an active order with the referrer's id. */
  static ServiceRequest open(Reading reading) {
    return reading
        .request
        .setStatus(ServiceRequest.ServiceRequestStatus.ACTIVE)
        .setIntent(ServiceRequest.ServiceRequestIntent.ORDER)
        .addIdentifier(
            reading
                .identifiers
                .entity(ReferralNumber.of(reading.message, reading.remarks).id(), true)
                .setType(IdentifierTypes.of(IdentifierTypes.PLACER)));
  }

  static void setTimes(Reading reading, Period wanted, Optional<DateTimeType> authored) {
    reading.request.setOccurrence(
        wanted.hasEnd() ? wanted : wanted.hasStart() ? wanted.getStartElement() : null);
    authored
        .or(() -> reading.times.dateTime(reading.message.header(), 7))
        .ifPresent(reading.request::setAuthoredOnElement);
  }

  private static void reasons(Reading reading, Segment rf1) {
    for (Field reason : rf1.repeats(10)) {
      if (reading.tables.entry(Table.REFERRAL_REASON, reason.get(1)).isPresent()) {
        reading.note("Referred because: " + display(reading, Table.REFERRAL_REASON, reason));
      } else {
        reading.request.addReasonCode(reading.codes.concept(reason, rf1.place(10), ""));
      }
    }
    Texts.pieces(rf1.text(14)).forEach(text -> reading.request.addReasonCode().setText(text));
  }

  private static String display(Reading reading, Table table, Field value) {
    return Texts.first(
        reading.tables.entry(table, value.get(1)).map(CodeTables.Entry::display).orElse(""),
        Codes.words(value));
  }
}
