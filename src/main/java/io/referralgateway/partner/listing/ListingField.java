package io.referralgateway.partner.listing;

import java.util.Locale;

/** What a listing can say. The constants' names are stored. A list has an item on each line. */
public enum ListingField {
  NAME("Name"),
  ALTERNATE_NAME("Other name"),
  DESCRIPTION("Description"),
  STATUS("Status"),
  NEEDS("Needs"),
  /** The terms of the source's own taxonomy, each as its code, a tab and its name. */
  CATEGORIES("Categories"),
  POSTAL_CODES("ZIP codes"),
  AREA("Area served"),
  LANGUAGES("Languages"),
  MINIMUM_AGE("Minimum age"),
  MAXIMUM_AGE("Maximum age"),
  ELIGIBILITY("Eligibility"),
  FEES("Fees"),
  HOURS("Hours"),
  APPLICATION_PROCESS("How to apply"),
  DOCUMENTS("What to bring"),
  PHONE("Phone"),
  EMAIL("E-mail"),
  URL("Website"),
  CAPACITY("Capacity"),
  ASSURED_DATE("Last confirmed"),
  /** The ids of a service's locations. */
  SITES("Sites"),
  ADDRESS("Address"),
  CITY("City"),
  STATE("State"),
  POSTAL_CODE("Postal code"),
  COUNTRY("Country");

  private final String label;

  ListingField(String label) {
    this.label = label;
  }

  public String label() {
    return label;
  }

  /** Its name in a form. */
  public String key() {
    return name().toLowerCase(Locale.ROOT);
  }

  public boolean isLong() {
    return switch (this) {
      case DESCRIPTION,
          AREA,
          ELIGIBILITY,
          FEES,
          HOURS,
          APPLICATION_PROCESS,
          DOCUMENTS,
          POSTAL_CODES,
          CATEGORIES,
          SITES,
          NEEDS,
          LANGUAGES,
          PHONE ->
          true;
      default -> false;
    };
  }
}
