package io.referralgateway.referral;

import static java.util.stream.Collectors.joining;

import io.referralgateway.referral.content.ValueWords;
import java.util.List;
import java.util.stream.Stream;

/**
 * An appointment that a recipient has made for a referral. Each part is empty where it is not
 * known.
 *
 * @param id the recipient's own
 * @param start a FHIR dateTime, as is the end
 */
public record Visit(String id, String start, String end, List<Person> people, boolean held) {
  public static final Visit NONE = new Visit("", "", "");

  /** Says only that the patient has been seen. */
  public static final Visit HELD = new Visit("", "", "", List.of(), true);

  /** What somebody has to do with an appointment. */
  public enum Role {
    PRACTITIONER,
    CONTACT,
    ENTERER
  }

  /** {@code detail} is a practitioner's kind, or a contact's phone number. */
  public record Person(Role role, String family, String given, String detail) {
    String words() {
      String name = ValueWords.join(" ", given, family);
      return name.isEmpty() ? detail : name + ValueWords.around(" (", detail, ")");
    }
  }

  public Visit(String id, String start, String end) {
    this(id, start, end, List.of(), false);
  }

  /** The appointment with these people, but for those of whom nothing is known. */
  public Visit with(Stream<Person> named) {
    return new Visit(
        id, start, end, named.filter(person -> !person.words().isEmpty()).toList(), held);
  }

  public List<Person> people(Role role) {
    return people.stream().filter(person -> person.role() == role).toList();
  }

  /** Its time, for a format that has no field for it; empty when that is not known. */
  public String words() {
    if (start.isEmpty()) {
      return "";
    }
    return "Appointment: "
        + ValueWords.time(start)
        + (end.isEmpty() ? "" : " to " + ValueWords.time(end));
  }

  /** All that a referrer's staff need of it. Who typed it in is of no use to them. */
  List<String> lines() {
    return Stream.of(
            held ? "A visit has been held." : "",
            words(),
            ValueWords.around("With: ", names(Role.PRACTITIONER), ""),
            ValueWords.around("Contact: ", names(Role.CONTACT), ""))
        .filter(line -> !line.isEmpty())
        .toList();
  }

  private String names(Role role) {
    return people(role).stream().map(Person::words).collect(joining("; "));
  }
}
