# The multiprocessor of the UltraSAN paper on reduced base models, as a composed activity network.
# Rates are per year. multiprocessor-blocks.yaml reaches the same value by another method.
title: Fault-tolerant multiprocessor, as a composed net
time_unit: year
parameters: {chip: 0.0008766}
problems:
  - id: base
    kind: petri
    parameters: {modules: 3}
    submodels:
      memory_module:
        places: {ram: 41, interfaces: 2, memory_failed: 0, computer_failed: 0}
        transitions:
          ram_failure:
            rate: chip * ram
            when: ram > 38 and memory_failed < modules - 1 and computer_failed < 2
            cases:
              - {probability: "if(ram > 39, 0.998, 0)", do: [ram -= 1]}
              - probability: if(ram > 39, 0.002, 1) * 0.95
                do: &module_lost
                  - ram = 0
                  - interfaces = 0
                  - memory_failed += 1
                  - {if: memory_failed >= modules - 1, then: [computer_failed += 1]}
              - probability: if(ram > 39, 0.002, 1) * 0.0475
                do: &computer_lost_by_module
                  - ram = 0
                  - interfaces = 0
                  - {if: memory_failed == modules - 2, then: [computer_failed = 2], else: [computer_failed += 1]}
                  - memory_failed = modules - 1
              - probability: if(ram > 39, 0.002, 1) * 0.0025
                do: &system_lost_by_module [ram = 0, interfaces = 0, memory_failed = modules - 1, computer_failed = 2]
          interface_failure:
            rate: chip * interfaces
            when: interfaces > 1 and memory_failed < modules - 1 and computer_failed < 2
            cases:
              - {probability: 0.95, do: *module_lost}
              - {probability: 0.0475, do: *computer_lost_by_module}
              - {probability: 0.0025, do: *system_lost_by_module}
      cpu_modules:
        places: &board_places {cpus: 3, ports: 2, handlers: 2, memory_failed: 0, computer_failed: 0}
        transitions:
          cpu_failure:
            rate: 6 * chip * cpus
            when: cpus > 1 and memory_failed < modules - 1 and computer_failed < 2
            cases:
              - {probability: "if(cpus == 3, 0.995, 0)", do: [cpus -= 1]}
              - probability: if(cpus == 3, 0.00475, 0.95)
                do: &computer_lost [cpus = 0, ports = 0, handlers = 0, memory_failed = modules - 1, computer_failed += 1]
              - probability: if(cpus == 3, 0.00025, 0.05)
                do: &system_lost [cpus = 0, ports = 0, handlers = 0, memory_failed = modules - 1, computer_failed = 2]
      io_ports:
        places: *board_places
        transitions:
          port_failure:
            rate: 6 * chip * ports
            when: ports > 0 and memory_failed < modules - 1 and computer_failed < 2
            cases:
              - {probability: "if(ports == 2, 0.99, 0)", do: [ports -= 1]}
              - {probability: "if(ports == 2, 0.0095, 0.95)", do: *computer_lost}
              - {probability: "if(ports == 2, 0.0005, 0.05)", do: *system_lost}
      error_handlers:
        places: *board_places
        transitions:
          handler_failure:
            rate: chip * handlers
            when: handlers == 2 and memory_failed < modules - 1 and computer_failed < 2
            cases:
              - {probability: 0.95, do: *computer_lost}
              - {probability: 0.05, do: *system_lost}
      memory: {replicate: memory_module, n: modules, share: [memory_failed, computer_failed]}
      computer:
        join: [memory, cpu_modules, io_ports, error_handlers]
        share: [cpus, ports, handlers, memory_failed, computer_failed]
    system: {replicate: computer, n: 2, share: [computer_failed]}
    up: computer_failed < 2
    find:
      - states  # published 10114
      - reliability(10)  # published 0.995579
  - id: no_spare_module
    like: base
    parameters: {modules: 2}
    find:
      - states  # published 1335
      - reliability(10)  # published 0.987646
