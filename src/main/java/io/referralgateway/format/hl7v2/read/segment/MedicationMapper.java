package io.referralgateway.format.hl7v2.read.segment;

import io.referralgateway.format.datatype.Units;
import io.referralgateway.format.hl7v2.Field;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.SegmentGroup;
import io.referralgateway.format.hl7v2.read.field.CodeMapper;
import io.referralgateway.format.hl7v2.read.field.DemographicsMapper;
import io.referralgateway.format.hl7v2.read.field.MappingContext;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.text.Texts;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Dosage;
import org.hl7.fhir.r4.model.MedicationRequest;
import org.hl7.fhir.r4.model.Quantity;
import org.hl7.fhir.r4.model.Range;
import org.hl7.fhir.r4.model.Type;

/**
 * A drug's ORC with its RXO or RXE as a MedicationRequest. An RXE is the pharmacy's version, and
 * outranks the RXO.
 */
public final class MedicationMapper {
  /**
   * Where one of the two segments has each part. An amount is followed by its maximum, if any, and
   * its unit.
   */
  private record Layout(
      int drug,
      int dose,
      int form,
      int instructions,
      int dispensed,
      int refills,
      int perTime,
      int strength,
      int indication,
      int rate) {}

  private static final Layout RXO = new Layout(1, 2, 5, 7, 11, 13, 17, 18, 20, 21);
  private static final Layout RXE = new Layout(2, 3, 6, 7, 10, 12, 22, 25, 27, 23);

  private final MappingContext context;
  private final SegmentGroup group;
  private final Segment rx;
  private final Layout layout;

  private MedicationMapper(MappingContext context, SegmentGroup group) {
    this.context = context;
    this.group = group;
    boolean encoded = group.first("RXE").has(RXE.drug());
    this.rx = group.first(encoded ? "RXE" : "RXO");
    this.layout = encoded ? RXE : RXO;
  }

  public static void map(MappingContext context) {
    context
        .message
        .groups(SegmentGroup.DRUG_ORDER)
        .forEach(group -> new MedicationMapper(context, group).map());
  }

  private void map() {
    // An order in free text has no code, and its words in RXO-6.
    String forThePharmacy = words(group.first("RXO"), 6);
    CodeableConcept drug = context.codes.concept(rx, layout.drug());
    String name = Texts.first(Fhir.words(drug), forThePharmacy);
    if (name.isEmpty()) {
      context.note(NoteMapper.textOf(context, group));
      return;
    }
    Segment orc = group.first("ORC");
    MedicationRequest order =
        new MedicationRequest()
            .setIntent(MedicationRequest.MedicationRequestIntent.ORDER)
            .setMedication(drug.isEmpty() ? drug.setText(name) : drug)
            .setSubject(context.patient())
            .setRequester(DemographicsMapper.person(orc.field(12)))
            .setStatusReason(context.codes.concept(orc, 16))
            .setDosageInstruction(dosages());
    order.setStatus(status(orc, order.getNote()));
    IntStream.of(2, 3)
        .filter(field -> !orc.get(field).isEmpty())
        .forEach(
            field -> order.addIdentifier(context.identifiers.entity(orc.field(field), field == 2)));
    context.times.dateTime(orc, 9).ifPresent(order::setAuthoredOnElement);
    Segment indicated = rx.has(layout.indication()) ? rx : group.first("RXO");
    int indication = rx.has(layout.indication()) ? layout.indication() : RXO.indication();
    indicated
        .repeats(indication)
        .forEach(
            reason ->
                order.addReasonCode(
                    context.codes.concept(reason, indicated.place(indication), "")));
    Stream.of(
            Texts.labelled("Form: ", words(rx, layout.form())),
            Texts.labelled("Strength: ", amount(rx, layout.strength())),
            Texts.labelled(
                "Made of: ",
                Texts.joinPresent(
                    ", ", group.members("RXC").stream().map(MedicationMapper::ingredient))))
        .forEach(text -> NoteMapper.addPart(order.getNote(), text));
    Stream.of(
            Texts.labelled("To dispense: ", amount(rx, layout.dispensed())),
            Texts.labelled("Refills: ", rx.get(layout.refills())),
            Texts.labelled("For the pharmacy: ", forThePharmacy.equals(name) ? "" : forThePharmacy),
            NoteMapper.textOf(context, group))
        .forEach(text -> NoteMapper.addTo(order.getNote(), text));
    SecurityLabels.add(order, LabelMapper.labels(context, orc, 28));
    context.addSupportingInfo("medication", order);
  }

  /** Whichever of the control code and the status says that the order is not in force decides. */
  private MedicationRequest.MedicationRequestStatus status(Segment orc, List<Annotation> notes) {
    return MedicationRequest.MedicationRequestStatus.fromCode(
        IntStream.of(5, 1)
            .mapToObj(field -> context.codes.status(CodeTable.ORDER_CONTROL, orc, field, notes))
            .flatMap(Optional::stream)
            .min(Comparator.comparing("active"::equals))
            .orElse("unknown"));
  }

  /** One for each timing, since a dose may be given first at one interval and then at another. */
  private List<Dosage> dosages() {
    Dosage dose = new Dosage();
    Field unit = rx.field(layout.dose() + 2);
    String least = rx.get(layout.dose());
    String most = rx.get(layout.dose() + 1);
    Optional<? extends Type> amount =
        most.isEmpty() || most.equals(least)
            ? context.codes.quantity(least, unit)
            : range(least, most, unit);
    amount.ifPresent(dose.getDoseAndRateFirstRep()::setDose);
    List<Segment> routes =
        group
            .segments()
            .dropWhile(segment -> !segment.equals(rx))
            .filter(segment -> segment.name().equals("RXR"))
            .toList();
    route(routes.isEmpty() ? group.members("RXR") : routes, dose);
    dose.setText(
        Texts.orNull(
            Texts.join(
                "; ",
                amount.isPresent() || (least + most).isEmpty()
                    ? ""
                    : Texts.join(
                        " ", least, Texts.labelled("up to ", most), CodeMapper.words(unit)),
                Texts.labelled("over ", DrugTiming.duration(rx.get(layout.perTime()))),
                Texts.labelled("at ", amount(rx, layout.rate())),
                Texts.first(
                    words(rx, layout.instructions()),
                    rx.has(layout.instructions())
                        ? ""
                        : words(group.first("RXO"), RXO.instructions())))));
    return DrugTiming.of(context, group, rx, dose);
  }

  private Optional<Range> range(String least, String most, Field unit) {
    Optional<Quantity> low =
        least.isEmpty() ? Optional.of(new Quantity()) : context.codes.quantity(least, unit);
    return low.flatMap(
        from -> context.codes.quantity(most, unit).flatMap(to -> Units.range(from, to)));
  }

  /** Several routes are a choice, and FHIR has room for one concept. */
  private void route(List<Segment> routes, Dosage dose) {
    dose.setRoute(either(routes, 1)).setSite(either(routes, 2)).setMethod(either(routes, 4));
    String side = Fhir.words(either(routes, 6));
    if (!side.isEmpty()) {
      dose.getSite().setText(Texts.join(", ", Fhir.words(dose.getSite()), side));
    }
  }

  private CodeableConcept either(List<Segment> segments, int field) {
    return segments.size() == 1
        ? context.codes.concept(segments.get(0), field)
        : new CodeableConcept()
            .setText(
                Texts.orNull(
                    Texts.joinPresent(" or ", segments.stream().map(each -> words(each, field)))));
  }

  private static String ingredient(Segment rxc) {
    rxc.skip(1);
    return Texts.join(" ", words(rxc, 2), amount(rxc, 3));
  }

  private static String amount(Segment segment, int field) {
    return segment.has(field) ? Texts.join(" ", segment.get(field), words(segment, field + 1)) : "";
  }

  private static String words(Segment segment, int field) {
    return segment.has(field)
        ? Texts.joinPresent("; ", segment.repeats(field).stream().map(CodeMapper::words))
        : "";
  }
}
