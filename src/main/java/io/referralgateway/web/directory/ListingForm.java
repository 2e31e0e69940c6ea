package io.referralgateway.web.directory;

import static io.referralgateway.partner.listing.ListingField.ADDRESS;
import static io.referralgateway.partner.listing.ListingField.ALTERNATE_NAME;
import static io.referralgateway.partner.listing.ListingField.APPLICATION_PROCESS;
import static io.referralgateway.partner.listing.ListingField.AREA;
import static io.referralgateway.partner.listing.ListingField.CAPACITY;
import static io.referralgateway.partner.listing.ListingField.CITY;
import static io.referralgateway.partner.listing.ListingField.DESCRIPTION;
import static io.referralgateway.partner.listing.ListingField.DOCUMENTS;
import static io.referralgateway.partner.listing.ListingField.ELIGIBILITY;
import static io.referralgateway.partner.listing.ListingField.EMAIL;
import static io.referralgateway.partner.listing.ListingField.FEES;
import static io.referralgateway.partner.listing.ListingField.HOURS;
import static io.referralgateway.partner.listing.ListingField.LANGUAGES;
import static io.referralgateway.partner.listing.ListingField.MAXIMUM_AGE;
import static io.referralgateway.partner.listing.ListingField.MINIMUM_AGE;
import static io.referralgateway.partner.listing.ListingField.NAME;
import static io.referralgateway.partner.listing.ListingField.NEEDS;
import static io.referralgateway.partner.listing.ListingField.PHONE;
import static io.referralgateway.partner.listing.ListingField.POSTAL_CODE;
import static io.referralgateway.partner.listing.ListingField.POSTAL_CODES;
import static io.referralgateway.partner.listing.ListingField.SITES;
import static io.referralgateway.partner.listing.ListingField.STATE;
import static io.referralgateway.partner.listing.ListingField.STATUS;
import static io.referralgateway.partner.listing.ListingField.URL;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Maps;
import io.referralgateway.operations.directory.DirectoryChanges;
import io.referralgateway.partner.listing.Languages;
import io.referralgateway.partner.listing.ListedOrganization;
import io.referralgateway.partner.listing.Listing;
import io.referralgateway.partner.listing.ListingField;
import io.referralgateway.partner.listing.ListingValues;
import io.referralgateway.partner.listing.Needs;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.web.TypedForm;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;

/**
 * The form for one listing. A field with choices has a tick for each, named by the field, a hyphen
 * and the choice.
 */
public record ListingForm(
    Listing listing, ListedOrganization organization, boolean byAdministrator) {
  /** A referral finds its recipient by name, so only an administrator names an organisation. */
  public List<ListingField> fields() {
    return switch (listing.kind()) {
      case ORGANIZATION ->
          byAdministrator
              ? List.of(NAME, ALTERNATE_NAME, DESCRIPTION, PHONE, EMAIL, URL)
              : List.of(DESCRIPTION, PHONE, EMAIL, URL);
      case SERVICE ->
          List.of(
              NAME,
              CAPACITY,
              STATUS,
              DESCRIPTION,
              NEEDS,
              POSTAL_CODES,
              AREA,
              LANGUAGES,
              MINIMUM_AGE,
              MAXIMUM_AGE,
              ELIGIBILITY,
              FEES,
              HOURS,
              APPLICATION_PROCESS,
              DOCUMENTS,
              PHONE,
              EMAIL,
              URL,
              SITES);
      case LOCATION -> List.of(NAME, ADDRESS, CITY, STATE, POSTAL_CODE, PHONE);
    };
  }

  public String control(ListingField field) {
    return switch (field) {
      case NEEDS, SITES -> "ticks";
      case STATUS, CAPACITY -> "choice";
      case POSTAL_CODES, LANGUAGES -> "line";
      default -> field.isLong() ? "text" : "line";
    };
  }

  public Map<String, String> choices(ListingField field) {
    return switch (field) {
      case NEEDS -> Needs.all();
      case SITES ->
          organization.locations().stream()
              .filter(site -> !site.retired())
              .collect(ImmutableMap.toImmutableMap(Listing::id, Listing::place));
      case STATUS ->
          Maps.toMap(
              ListingValues.STATUSES.subList(1, ListingValues.STATUSES.size()),
              StringUtils::capitalize);
      case CAPACITY -> Maps.toMap(ListingValues.CAPACITIES, StringUtils::capitalize);
      default -> Map.of();
    };
  }

  TypedForm filled() {
    Map<String, String> values = new HashMap<>(Map.of("seen", DirectoryChanges.digest(listing)));
    for (ListingField field : fields()) {
      switch (field) {
        case NEEDS, SITES ->
            listing.list(field).forEach(item -> values.put(field.key() + "-" + item, "yes"));
        case POSTAL_CODES -> values.put(field.key(), String.join(" ", listing.list(field)));
        case LANGUAGES ->
            values.put(
                field.key(),
                listing.list(field).stream().map(Languages::name).collect(joining(", ")));
        default -> values.put(field.key(), listing.get(field));
      }
    }
    return new TypedForm("listing", values);
  }

  /** Notes each fault in the form. */
  Map<ListingField, String> read(TypedForm form) {
    ListingValues reader = new ListingValues(category -> Optional.empty());
    Map<ListingField, String> values = new HashMap<>();
    for (ListingField field : fields()) {
      try {
        values.put(
            field,
            control(field).equals("ticks")
                ? ticked(field, form)
                : reader.read(field, form.value(field.key())));
        if (field == MAXIMUM_AGE) {
          ListingValues.requireAgesInOrder(values);
        }
      } catch (Refusal refusal) {
        form.refuse(field.key(), field.label() + ": " + refusal.text() + ".");
      }
    }
    form.require(!"".equals(values.get(NAME)), NAME.key(), "Give the name.");
    return values;
  }

  /** What was ticked before keeps its place, so that saving alone is no edit. */
  private String ticked(ListingField field, TypedForm form) {
    Set<String> choices = choices(field).keySet();
    return ListingValues.lines(
        Stream.concat(listing.list(field).stream(), choices.stream())
            .filter(item -> choices.contains(item) && form.has(field.key() + "-" + item)));
  }
}
