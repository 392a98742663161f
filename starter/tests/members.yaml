# yaml-language-server: $schema=../node_modules/pulumi-databricks-curation/dist/schemas/test.json
table: members
defaults:
  source_system: app
tests:
  - name: A move creates a version, and an older event does not
    runs:
      - at: 2025-01-01
        given: |
          member_id | city   | event_ts
          M1        | albany | 2025-01-01
      - at: 2025-01-05
        given: |
          member_id | city | event_ts
          M1        | troy | 2025-01-04
      - given: |
          member_id | city  | event_ts
          M1        | utica | 2025-01-02
        expect: |
          member_id | city   | effective_start_date | effective_end_date
          M1        | Albany | 2025-01-01           | 2025-01-05
          M1        | Troy   | 2025-01-05           |

  - name: A member with no city is quarantined
    runs:
      - given: |
          member_id | city | event_ts
          M1        |      | 2025-01-01
        quarantined: [has_city]
