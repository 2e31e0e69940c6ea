package io.referralgateway.format.hl7v2.read.segment;

import static java.util.stream.Collectors.joining;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.format.hl7v2.Field;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.read.field.CodeMapper;
import io.referralgateway.format.hl7v2.read.field.MappingContext;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.referral.content.IdentifierTypes;
import io.referralgateway.referral.content.NoteTopic;
import io.referralgateway.text.Texts;
import java.util.Optional;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.ServiceRequest;

/** RF1 as the ServiceRequest. */
public final class ReferralMapper {
  private ReferralMapper() {}

  public static void map(MappingContext context) {
    Segment rf1 = context.message.first("RF1");
    ServiceRequest request = newRequest(context);
    rf1.skip(1); // The trigger event gives the status.
    rf1.repeats(11).stream()
        .filter(id -> !id.get(1).isEmpty())
        .forEach(id -> request.addIdentifier(context.identifiers.entity(id, false)));
    context
        .codes
        .lookUp(CodeTable.PRIORITY, rf1, 2)
        .map(ServiceRequest.ServiceRequestPriority::fromCode)
        .ifPresent(request::setPriority);
    if (ServiceMapper.isBroadType(rf1.field(3), context.tables)) {
      request.addCategory(
          context.codes.translate(
              CodeTable.REFERRAL_TYPE,
              "http://terminology.hl7.org/CodeSystem/v2-0281",
              rf1.field(3)));
    }
    request.addCategory(
        context.codes.translate(
            CodeTable.REFERRAL_CATEGORY,
            "http://terminology.hl7.org/CodeSystem/v2-0284",
            rf1.field(5)));
    setTimes(context, context.times.period(rf1, 7, 8), context.times.dateTime(rf1, 9));
    reasons(context, rf1);
    context.note(
        NoteTopic.REQUEST,
        Texts.labelled(
            "Asked of the recipient: ",
            rf1.repeats(4).stream()
                .map(value -> display(context, CodeTable.REFERRAL_DISPOSITION, value))
                .collect(joining("; "))));
    context.note(NoteTopic.REQUEST, rf1.text(24));
  }

  /** Makes the request an active order with the referrer's id. */
  @CanIgnoreReturnValue
  static ServiceRequest newRequest(MappingContext context) {
    return context
        .request
        .setStatus(ServiceRequest.ServiceRequestStatus.ACTIVE)
        .setIntent(ServiceRequest.ServiceRequestIntent.ORDER)
        .addIdentifier(
            context
                .identifiers
                .entity(ReferralNumber.of(context.message, context.remarks).id(), true)
                .setType(IdentifierTypes.of(IdentifierTypes.PLACER)));
  }

  static void setTimes(MappingContext context, Period wanted, Optional<DateTimeType> authored) {
    context.request.setOccurrence(
        wanted.hasEnd() ? wanted : wanted.hasStart() ? wanted.getStartElement() : null);
    authored
        .or(() -> context.times.dateTime(context.message.header(), 7))
        .ifPresent(context.request::setAuthoredOnElement);
  }

  private static void reasons(MappingContext context, Segment rf1) {
    for (Field reason : rf1.repeats(10)) {
      if (context.tables.entry(CodeTable.REFERRAL_REASON, reason.get(1)).isPresent()) {
        context.note(
            NoteTopic.REQUEST,
            "Referred because: " + display(context, CodeTable.REFERRAL_REASON, reason));
      } else {
        context.request.addReasonCode(context.codes.concept(reason, rf1.place(10), ""));
      }
    }
    Texts.pieces(rf1.text(14)).forEach(text -> context.request.addReasonCode().setText(text));
  }

  private static String display(MappingContext context, CodeTable table, Field value) {
    return Texts.first(
        context.tables.entry(table, value.get(1)).map(CodeTables.Entry::display).orElse(""),
        CodeMapper.words(value));
  }
}
