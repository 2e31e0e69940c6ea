package io.referralgateway.format.hl7v2.read.field;

import io.referralgateway.format.hl7v2.Field;
import io.referralgateway.format.hl7v2.GovernmentIds;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.partner.Oids;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.content.IdentifierTypes;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.text.Texts;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Identifier;

/** CX, EI and PLN values as FHIR identifiers. */
public final class IdentifierMapper {
  private final Partner sender;
  private final CodeTables tables;
  private final Remarks remarks;
  private final GovernmentIds governmentIds;
  private final TimeMapper times;
  private final UnmappedFields unmapped;

  IdentifierMapper(
      V2Message message,
      Partner sender,
      CodeTables tables,
      TimeMapper times,
      UnmappedFields unmapped,
      Remarks remarks) {
    this.times = times;
    this.unmapped = unmapped;
    this.sender = sender;
    this.tables = tables;
    this.remarks = remarks;
    this.governmentIds = new GovernmentIds(message, tables);
  }

  /** The patient's identifiers. One that names no known authority is taken as the sender's own. */
  public List<Identifier> ofPatient(Segment segment, int field) {
    return passable(segment, field).map(cx -> ofCx(cx, segment.place(field), true)).toList();
  }

  /** Identifiers that somebody other than the sender issued, such as an insurer. */
  public List<Identifier> foreign(Segment segment, int field) {
    return passable(segment, field).map(cx -> ofCx(cx, segment.place(field), false)).toList();
  }

  /**
   * A provider's identifiers. One with a type is a licence or the like, so not the sender's own.
   */
  public List<Identifier> ofProvider(Segment segment, int field) {
    return passable(segment, field)
        .map(pln -> build(pln.get(1), Field.EMPTY, pln.get(2), pln.get(2).isEmpty()))
        .toList();
  }

  /** An EI, whose last three components are its authority. */
  public Identifier entity(Field ei, boolean sendersOwn) {
    return build(ei.get(1), Field.of(ei.get(2), ei.get(3)), "", sendersOwn);
  }

  /** The identifier within an XON. */
  public Identifier ofOrganization(Field xon) {
    String value = Texts.first(xon.get(10), xon.get(3));
    return value.isEmpty() ? new Identifier() : build(value, xon.part(6), xon.get(7), false);
  }

  public boolean passesGovernmentIds() {
    return sender.settings().hl7v2() != null && sender.settings().hl7v2().passGovernmentIds();
  }

  public void remarkWithheld(String place) {
    remarks.add(
        place,
        "a social security or driving licence number is withheld; "
            + sender.key("hl7v2.pass-government-ids")
            + " passes it on");
  }

  private Stream<Field> passable(Segment segment, int field) {
    List<Field> passable = new ArrayList<>();
    for (Field id : segment.repeats(field)) {
      if (governmentIds.includes(id) && !passesGovernmentIds()) {
        remarkWithheld(segment.place(field));
      } else if (!id.get(1).isEmpty()) {
        passable.add(id);
      }
    }
    // US Core allows one NPI. A second is a slip, and must not hold the referral.
    List<Field> npis =
        passable.stream()
            .filter(id -> id.values().skip(1).anyMatch("NPI"::equalsIgnoreCase))
            .skip(1)
            .toList();
    if (!npis.isEmpty()) {
      remarks.add(segment.place(field), "only the first NPI is kept");
      npis.forEach(npi -> passable.remove(passable.lastIndexOf(npi)));
    }
    return passable.stream();
  }

  private Identifier ofCx(Field cx, String place, boolean sendersOwn) {
    unmapped.components(cx, place, 1, 2, 3, 4, 5, 7, 8); // The check digit is of no use outside v2.
    return build(cx.get(1), cx.part(4), cx.get(5), sendersOwn)
        .setPeriod(times.period(cx, place, 7, 8));
  }

  private Identifier build(String value, Field authority, String type, boolean sendersOwn) {
    Identifier identifier = new Identifier().setValue(value);
    String system =
        Stream.of(authority.get(2), authority.get(1))
            .map(Oids::uriOf)
            .flatMap(Optional::stream)
            .findFirst()
            .or(() -> tables.value(CodeTable.IDENTIFIER_SYSTEM, authority.get(1)))
            .or(() -> tables.value(CodeTable.IDENTIFIER_SYSTEM, type))
            .or(
                () ->
                    tables
                        .value(CodeTable.GOVERNMENT_ID, type)
                        .filter("social-security"::equals)
                        .map(unused -> Oids.SOCIAL_SECURITY_URI))
            .orElse(sendersOwn ? sender.organisation().identifierSystem() : null);
    if (system == null && sendersOwn) {
      remarks.add(
          "identifiers",
          "no system is known for the sender's own; set " + sender.key("identifier-system"));
    }
    identifier.setSystem(
        ("urn:oid:" + Oids.NPI).equals(system) ? IdentifierTypes.NPI_SYSTEM : system);
    identifier.setType(
        tables
            .value(CodeTable.IDENTIFIER_TYPE, type)
            .map(IdentifierTypes::of)
            .orElseGet(() -> new CodeableConcept().setText(Texts.orNull(type))));
    identifier.getAssigner().setDisplay(Texts.orNull(authority.get(1)));
    return identifier;
  }
}
