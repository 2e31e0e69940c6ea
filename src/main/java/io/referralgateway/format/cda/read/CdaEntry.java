package io.referralgateway.format.cda.read;

import com.google.common.base.Suppliers;
import io.referralgateway.text.Xml;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Coding;
import org.jspecify.annotations.Nullable;

/**
 * A section, or a clinical statement within it. Whatever an element around it says of negation,
 * subject or confidentiality holds for it too.
 */
final class CdaEntry {
  private static final Pattern STATEMENT =
      Pattern.compile(
          "act|observation|organizer|procedure|substanceAdministration|encounter|supply|observationMedia");
  private static final Pattern STATUS =
      Pattern.compile(
          "active|completed|aborted|cancelled|suspended|held|new|nullified|obsolete|normal|");

  /** Words that products write in place of HL7's codes. */
  private static final Map<String, String> OWN_STATUSES =
      Map.of(
          "ordered",
          "active",
          "complete",
          "completed",
          "final",
          "completed",
          "resolved",
          "completed",
          "discontinued",
          "aborted",
          "canceled",
          "cancelled");

  final Xml xml;

  /** The type of the relationship that leads here; empty where it is none. */
  final String link;

  private final @Nullable CdaEntry parent;
  private final boolean linkNegated;
  private final List<CdaEntry> open = new ArrayList<>();
  private final Supplier<List<Coding>> ownLabels;

  CdaEntry(Xml section, @Nullable CdaEntry parent) {
    this(section, Xml.of(""), parent);
  }

  private CdaEntry(Xml xml, Xml relationship, @Nullable CdaEntry parent) {
    this.xml = xml;
    this.link = relationship.get("typeCode");
    this.linkNegated = relationship.get("negationInd").equals("true");
    this.parent = parent;
    this.ownLabels = Suppliers.memoize(() -> CdaLabels.on(xml));
    xml.children()
        .filter(child -> child.name().matches("entry|entryRelationship|component"))
        .forEach(
            child ->
                child
                    .children()
                    .filter(inner -> STATEMENT.matcher(inner.name()).matches())
                    .forEach(inner -> add(inner, child)));
  }

  private void add(Xml statement, Xml relationship) {
    if (CdaLabels.isLabel(statement)) {
      statement.skip();
    } else {
      open.add(new CdaEntry(statement, relationship, this));
    }
  }

  /**
   * Gives the nested statements that match, and marks them as read. Whatever stays unmarked is
   * reported as not mapped.
   */
  List<CdaEntry> take(Predicate<CdaEntry> fits) {
    List<CdaEntry> taken = open.stream().filter(fits).toList();
    open.removeAll(taken);
    return taken;
  }

  /** Takes over statements that stand beside it in its concern, and can be about nothing else. */
  void adopt(List<CdaEntry> neighbours) {
    open.addAll(neighbours);
  }

  /** Whether it only says something of another statement, such as its severity or its priority. */
  boolean isQualifier() {
    return link.equals("MFST")
        || follows("4.5", "4.6", "4.8", "4.9", "4.28", "4.31", "4.64", "4.113", "4.143", "4.145")
        || code().matches("SEV|82606-5|48767-8|" + ProblemMapper.STATUS);
  }

  /** Gives the nested observations that state one attribute of this entry, such as its severity. */
  List<CdaEntry> attributes(String code, String... templates) {
    List<CdaEntry> taken = take(each -> each.isAttribute(code, templates));
    taken.forEach(CdaEntry::skipStructuralParts);
    return taken;
  }

  /** The same of the act around it, where they hold for each of that act's statements. */
  List<CdaEntry> outerAttributes(String code, String... templates) {
    List<CdaEntry> found =
        parent == null || !parent.is("act")
            ? List.of()
            : parent.open.stream().filter(each -> each.isAttribute(code, templates)).toList();
    found.forEach(CdaEntry::skipStructuralParts);
    return found;
  }

  private boolean isAttribute(String code, String... templates) {
    return holdsItself() && (code().equals(code) || follows(templates));
  }

  /**
   * Marks as read the elements that only say what kind of statement this is and that it is
   * complete.
   */
  void skipStructuralParts() {
    Stream.of("code", "statusCode", "text").forEach(name -> xml.first(name).skip());
  }

  /** The time of a concern is when it was put on the list, and not when its problem began. */
  void skipConcernTime() {
    outerTime().ifPresent(Xml::skip);
  }

  boolean is(String name) {
    return xml.name().equals(name);
  }

  /** By the ends of C-CDA's OIDs, such as {@code 4.4}. */
  boolean follows(String... templates) {
    return Arrays.stream(templates)
        .anyMatch(template -> CdaDocument.follows(xml, "2.16.840.1.113883.10.20.22." + template));
  }

  String code() {
    return xml.first("code").get("code");
  }

  /** Whether it records something, and does not ask for it or hope for it. */
  boolean isEvent() {
    return xml.get("moodCode").matches("EVN|");
  }

  boolean isNegatedItself() {
    return linkNegated || xml.get("negationInd").matches("true|1");
  }

  /** A null flavor on a whole statement says that it is not known whether it holds. */
  boolean isUnknownItself() {
    return !is("section") && !is("structuredBody") && CdaValues.isNull(xml);
  }

  boolean isUnknown() {
    return lineage().anyMatch(CdaEntry::isUnknownItself);
  }

  boolean holdsItself() {
    return !isNegatedItself() && !isUnknownItself();
  }

  boolean isNegated() {
    return lineage().anyMatch(CdaEntry::isNegatedItself);
  }

  String status() {
    String stated = xml.first("statusCode").get("code").toLowerCase(Locale.ROOT);
    return OWN_STATUSES.getOrDefault(stated, stated);
  }

  /** That of the act or the organizer around it. */
  String outerStatus() {
    return parent == null ? "" : parent.status();
  }

  boolean isWithdrawn() {
    return lineage().anyMatch(each -> each.status().matches("nullified|obsolete"));
  }

  Stream<String> unknownStatuses() {
    return lineage().map(CdaEntry::status).filter(status -> !STATUS.matcher(status).matches());
  }

  Optional<Xml> outerTime() {
    return Optional.ofNullable(parent).map(outer -> outer.xml.first("effectiveTime"));
  }

  /** The nearest of these elements, here or around it. */
  Xml nearest(String path) {
    return lineage()
        .flatMap(each -> each.xml.all(path).stream())
        .findFirst()
        .orElseGet(() -> Xml.of(""));
  }

  List<Coding> labels() {
    return lineage().flatMap(each -> each.ownLabels.get().stream()).toList();
  }

  private Stream<CdaEntry> lineage() {
    return Stream.iterate(this, Objects::nonNull, each -> each.parent);
  }
}
