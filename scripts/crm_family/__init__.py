"""Makes the element sets around CIDOC CRM from their publishers' files. See refresh_crm_family.py."""
