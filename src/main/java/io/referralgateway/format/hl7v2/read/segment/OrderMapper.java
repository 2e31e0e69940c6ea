package io.referralgateway.format.hl7v2.read.segment;

import io.referralgateway.format.hl7v2.Field;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.SegmentGroup;
import io.referralgateway.format.hl7v2.read.field.CodeMapper;
import io.referralgateway.format.hl7v2.read.field.MappingContext;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.referral.content.NoteTopic;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.Texts;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Practitioner;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.ServiceRequest;

/** ORC and TQ1 as the ServiceRequest and its referrer, where a REF has RF1 and PRD. */
public final class OrderMapper {
  private OrderMapper() {}

  public static void map(MappingContext context, Patient patient) {
    Segment orc = context.message.first("ORC");
    Segment obr = context.message.first("OBR");

    orc.skip(1, 5);
    obr.skip(2, 16);

    referrer(context, patient, orc.field(12).isEmpty() ? obr.field(16) : orc.field(12));
    ReferralMapper.newRequest(context);
    if (context.message.type().isOrder() && orc.get(1).matches("(?i)NW|XO|HD|RL|")) {
      status(context, orc);
    }
    ReferralMapper.setTimes(context, OrderTiming.map(context), context.times.dateTime(orc, 9));
  }

  /** An XCN is an id, then a name, then the id's authority and type. */
  private static void referrer(MappingContext context, Patient patient, Field xcn) {
    Segment orc = context.message.first("ORC");
    Segment prd =
        Segment.empty("PRD")
            .with(1, context.tables.codeFor(CodeTable.PROVIDER_ROLE, "referring"))
            .with(2, new Field(xcn.components().stream().skip(1).limit(6).toList()))
            .with(3, orc.repeats(24))
            .with(5, orc.repeats(14))
            .with(10, orc.repeats(21))
            .with(11, orc.repeats(22))
            .with(13, orc.repeats(23));
    ProviderMapper.map(
        context,
        patient,
        Stream.concat(
                context.message.groups("PRD").stream(), Stream.of(new SegmentGroup(prd, List.of())))
            .filter(group -> group.head().filled().anyMatch(field -> field > 1))
            .toList());
    Field cx =
        new Field(
            List.of(
                List.of(xcn.get(1)),
                List.of(""),
                List.of(""),
                List.of(xcn.get(9, 1), xcn.get(9, 2)),
                List.of(xcn.get(13))));
    context
        .resources
        .find(context.request.getRequester(), PractitionerRole.class)
        .flatMap(role -> context.resources.find(role.getPractitioner(), Practitioner.class))
        .filter(person -> !person.hasIdentifier())
        .ifPresent(
            person ->
                context
                    .identifiers
                    .foreign(Segment.empty("ORC").with(12, cx), 12)
                    .forEach(person::addIdentifier));
  }

  /** ORC-5 of an order, or the hold that ORC-1 asks for. */
  private static void status(MappingContext context, Segment orc) {
    String status =
        context
            .tables
            .value(CodeTable.ORDER_CONTROL, orc.get(5))
            .orElse(orc.get(5).isEmpty() ? "active" : "not understood");
    if (status.equals("on-hold") || orc.get(1).equalsIgnoreCase("HD")) {
      context.request.setStatus(ServiceRequest.ServiceRequestStatus.ONHOLD);
      context.note(
          NoteTopic.REQUEST, Texts.labelled("On hold because: ", CodeMapper.words(orc.field(16))));
    } else if (!status.equals("active")) {
      throw new Refusal(
          Refusal.Kind.INVALID_VALUE,
          "ORC-5",
          "the status \"%s\" is %s, so this is no order to act on"
              .formatted(orc.get(5), status.replace('-', ' ')));
    }
  }

  /** The status of an order that is known not to be active. */
  static Optional<String> notInForce(Segment orc, CodeTables tables) {
    return IntStream.of(5, 1)
        .filter(orc::has)
        .mapToObj(field -> tables.value(CodeTable.ORDER_CONTROL, orc.get(field)))
        .flatMap(Optional::stream)
        .filter(status -> !status.equals("active"))
        .findFirst();
  }
}
