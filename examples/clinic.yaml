# A clinic that keeps an inventory of its controls, and fears ransomware.
name: The clinic
preset: health-records
have: clinic-controls.csv
include: [CP-9, SI-2]
against: [Wizard Spider, Conti, denial of service]
