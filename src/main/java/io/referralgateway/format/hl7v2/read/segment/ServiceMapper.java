package io.referralgateway.format.hl7v2.read.segment;

import io.referralgateway.format.datatype.ServiceCodes;
import io.referralgateway.format.hl7v2.Field;
import io.referralgateway.format.hl7v2.MessageType;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.SegmentGroup;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.format.hl7v2.read.field.CodeMapper;
import io.referralgateway.format.hl7v2.read.field.MappingContext;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.Loinc;
import io.referralgateway.text.Texts;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.CodeableConcept;

/**
 * The service asked for: PR1-3, the OBR-4 of an order, or an RF1-3 that is more than table 0281's
 * broad types. Where nothing names one, the writer takes the recipient's own.
 */
public final class ServiceMapper {

  private ServiceMapper() {}

  public static void map(MappingContext context) {
    List<CodeableConcept> services = new ArrayList<>();
    for (SegmentGroup group : context.message.groups("PR1")) {
      Segment pr1 = group.head();
      pr1.skip(1);
      if (pr1.get(20).equalsIgnoreCase("D")) {
        NoteMapper.leaveOutDeleted(context, group, 20);
      } else {
        services.add(modified(context.codes.conceptWithNeighbours(pr1, 3), pr1, 16));
      }
    }
    for (Segment obr : orders(context.message)) {
      if (isTakenBack(context, obr)) {
        continue;
      }
      // 360X senders put this one in OBR-4 to say nothing in particular.
      if (!obr.get(4).equals(Loinc.REFERRAL_NOTE.code())) {
        services.add(modified(context.codes.concept(obr, 4), obr, 45));
      }
      obr.repeats(31)
          .forEach(
              reason ->
                  context.request.addReasonCode(context.codes.concept(reason, obr.place(31), "")));
    }
    Segment rf1 = context.message.first("RF1");
    if (!isBroadType(rf1.field(3), context.tables)
        || context.tables.entry(CodeTable.SERVICE, rf1.get(3)).isPresent()) {
      services.add(context.codes.concept(rf1, 3));
    }
    services.removeIf(CodeableConcept::isEmpty);
    // A service that the site has put in its table outranks the others.
    CodeableConcept main =
        services.stream()
            .filter(service -> ServiceCodes.entryFor(service, context.tables).isPresent())
            .findFirst()
            .or(() -> services.stream().findFirst())
            .orElse(null);
    services.forEach(
        service ->
            ServiceCodes.entryFor(service, context.tables)
                .ifPresent(entry -> ServiceCodes.translate(service, entry)));
    services.remove(main);
    context.request.setCode(main).setOrderDetail(services);
  }

  /**
   * Sites add codes to table 0281, such as "general referral", and none of those names a service.
   */
  static boolean isBroadType(Field type, CodeTables tables) {
    return tables.entry(CodeTable.REFERRAL_TYPE, type.get(1)).isPresent()
        || type.get(3).startsWith("HL7");
  }

  /**
   * Each OBR of an ORM is ordered. An OMG's further ones are earlier results, unless they have an
   * order's ORC of their own. In a REF, only one that has no results under it is an order.
   */
  private static List<Segment> orders(V2Message message) {
    if (message.type() == MessageType.ORM) {
      return message.all("OBR");
    }
    if (message.type() == MessageType.OMG) {
      List<SegmentGroup> heads = message.groups("ORC", "OBR");
      return Stream.concat(
              message.all("OBR").stream().limit(1),
              IntStream.range(1, heads.size())
                  .filter(
                      i ->
                          heads.get(i).name().equals("OBR")
                              && heads.get(i - 1).first("ORC").get(1).matches("(?i)NW|XO"))
                  .mapToObj(i -> heads.get(i).head()))
          .distinct()
          .toList();
    }
    List<SegmentGroup> groups = message.groups("OBR", "OBX");
    return IntStream.range(0, groups.size())
        .filter(
            i ->
                groups.get(i).name().equals("OBR")
                    && (i + 1 == groups.size() || groups.get(i + 1).name().equals("OBR")))
        .mapToObj(i -> groups.get(i).head())
        .toList();
  }

  /** Whether this OBR asks for the referral's service, and has not been taken back. */
  static boolean isRequested(MappingContext context, Segment obr) {
    return orders(context.message).contains(obr) && notInForce(context, obr).isEmpty();
  }

  /** A modifier may be the side of the body. */
  private static CodeableConcept modified(CodeableConcept service, Segment segment, int field) {
    String modifiers =
        Texts.joinPresent(", ", segment.repeats(field).stream().map(CodeMapper::words));
    return modifiers.isEmpty()
        ? service
        : service.setText(Fhir.words(service) + " (" + modifiers + ")");
  }

  /**
   * Whether an order within a REF is cancelled by its own ORC. It is then not a requested service.
   */
  private static boolean isTakenBack(MappingContext context, Segment obr) {
    Optional<String> status = notInForce(context, obr);
    status.ifPresent(
        word ->
            context.note(
                "Not asked for, since its order is "
                    + word.replace('-', ' ')
                    + ": "
                    + CodeMapper.words(obr.field(4))));
    return status.isPresent();
  }

  private static Optional<String> notInForce(MappingContext context, Segment obr) {
    List<SegmentGroup> orders = context.message.groups("ORC", "OBR");
    int at = orders.stream().map(SegmentGroup::head).toList().indexOf(obr);
    Segment orc =
        at > 0 && context.message.type() == MessageType.REF
            ? orders.get(at - 1).first("ORC")
            : Segment.empty("ORC");
    return OrderMapper.notInForce(orc, context.tables);
  }
}
