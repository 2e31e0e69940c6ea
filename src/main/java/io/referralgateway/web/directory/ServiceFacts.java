package io.referralgateway.web.directory;

import static io.referralgateway.partner.listing.ListingField.APPLICATION_PROCESS;
import static io.referralgateway.partner.listing.ListingField.AREA;
import static io.referralgateway.partner.listing.ListingField.ASSURED_DATE;
import static io.referralgateway.partner.listing.ListingField.CAPACITY;
import static io.referralgateway.partner.listing.ListingField.DESCRIPTION;
import static io.referralgateway.partner.listing.ListingField.DOCUMENTS;
import static io.referralgateway.partner.listing.ListingField.ELIGIBILITY;
import static io.referralgateway.partner.listing.ListingField.EMAIL;
import static io.referralgateway.partner.listing.ListingField.FEES;
import static io.referralgateway.partner.listing.ListingField.HOURS;
import static io.referralgateway.partner.listing.ListingField.LANGUAGES;
import static io.referralgateway.partner.listing.ListingField.MAXIMUM_AGE;
import static io.referralgateway.partner.listing.ListingField.MINIMUM_AGE;
import static io.referralgateway.partner.listing.ListingField.NEEDS;
import static io.referralgateway.partner.listing.ListingField.PHONE;
import static io.referralgateway.partner.listing.ListingField.POSTAL_CODES;
import static io.referralgateway.partner.listing.ListingField.STATUS;
import static io.referralgateway.partner.listing.ListingField.URL;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.Maps;
import io.referralgateway.partner.listing.Languages;
import io.referralgateway.partner.listing.ListedOrganization;
import io.referralgateway.partner.listing.Listing;
import io.referralgateway.partner.listing.Needs;
import io.referralgateway.text.Texts;
import java.time.LocalDate;
import java.time.format.DateTimeFormatter;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import org.apache.commons.lang3.StringUtils;

/** A service's listing in words, for those who choose it and for the person who is sent there. */
public record ServiceFacts(Listing service, ListedOrganization organization, LocalDate today) {
  /** What decides the choice, by its label. */
  public Map<String, String> forChoosing() {
    Map<String, String> facts = new LinkedHashMap<>();
    facts.put("Helps with", service.list(NEEDS).stream().map(Needs::name).collect(joining(", ")));
    facts.put("For whom", whom());
    facts.put(
        "Serves",
        Texts.first(
            Texts.join(
                "\n",
                StringUtils.abbreviate(String.join(", ", service.list(POSTAL_CODES)), 120),
                service.get(AREA)),
            "It does not say where"));
    facts.put("Hours", service.get(HOURS));
    facts.put("Languages", languages());
    facts.put("Fees", service.get(FEES));
    facts.put("Last confirmed", confirmed());
    return Maps.filterValues(facts, value -> !value.isEmpty());
  }

  public Map<String, String> forHandout() {
    Map<String, String> facts = new LinkedHashMap<>();
    facts.put(
        "Where", organization.sitesOf(service).stream().map(Listing::place).collect(joining("\n")));
    facts.put("When", service.get(HOURS));
    facts.put("Phone", organization.contact(service, PHONE));
    facts.put("E-mail", organization.contact(service, EMAIL));
    facts.put("For whom", whom());
    facts.put("How to apply", service.get(APPLICATION_PROCESS));
    facts.put("What to bring", service.get(DOCUMENTS));
    facts.put("Languages", languages());
    facts.put("Fees", service.get(FEES));
    return Maps.filterValues(facts, value -> !value.isEmpty());
  }

  public Map<String, String> all() {
    Map<String, String> facts = new LinkedHashMap<>(forChoosing());
    forHandout()
        .forEach(
            (label, value) -> facts.putIfAbsent(label.equals("When") ? "Hours" : label, value));
    return facts;
  }

  public String description() {
    return service.get(DESCRIPTION);
  }

  public String capacity() {
    return service.get(CAPACITY);
  }

  public String status() {
    return service.get(STATUS);
  }

  public String website() {
    return organization.contact(service, URL);
  }

  /** Empty unless the website is an http or https address. */
  public String link() {
    return (service.get(URL).isEmpty() ? organization.own() : service).link().orElse("");
  }

  private String confirmed() {
    return service.get(ASSURED_DATE).isEmpty()
        ? "Never"
        : DateTimeFormatter.ofPattern("MMM d, yyyy", Locale.US)
                .format(LocalDate.parse(service.get(ASSURED_DATE)))
            + (service.isStale(today) ? ", over six months ago" : "");
  }

  private String languages() {
    return service.list(LANGUAGES).stream().map(Languages::name).collect(joining(", "));
  }

  private String whom() {
    String ages =
        Texts.join(
            " ",
            Texts.labelled("from ", service.get(MINIMUM_AGE)),
            Texts.labelled("up to ", service.get(MAXIMUM_AGE)));
    return Texts.join("\n", Texts.labelled("Ages ", ages), service.get(ELIGIBILITY));
  }
}
